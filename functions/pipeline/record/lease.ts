/**
 * One worker at a time has an image. Its lease outlives the function's timeout, so whoever comes next knows that it has
 * stopped. The holder reads the source and the specs after it takes the lease, and every later change sends a message
 * that must take the lease in its turn: so the last holder always sees the last state.
 */
import { randomUUID } from "node:crypto";
import type { ImageState } from "../../storage/image-state.ts";
import type { FileRef } from "../../storage/ledger.ts";
import type { Invocation, Writer } from "../pipeline.ts";
import { describeFault, RetryLater, STOPPED } from "./faults.ts";
import { endDrawingAlone, keysOf, noteDeath, wasDrawing } from "./files.ts";
import { emptyOutbox } from "./outbox.ts";
import { noteFault } from "./state.ts";

/** For a call that was still on its way when its function was stopped, and for clocks that disagree. */
const GRACE_MS = 30_000;

/** A step saves what it is about to do before it does it, so any worker can carry on from the saved state. */
export interface Lease {
  /** A step sets this to the result of a transition. */
  image: ImageState;
  /** What the table holds. */
  readonly saved: ImageState;
  /** The files that waiting requests to the CDN had asked for, as of the last save. */
  readonly requested: readonly FileRef[];
  save(next?: ImageState): Promise<void>;
  /** Saves the record and sends what its outbox holds, if anything. */
  announce(): Promise<void>;
}

const describesNothing = ({ record }: ImageState) => record.etag === undefined && record.status === "processing";

export const newLease = (now: number, { remainingMs }: Invocation) => ({
  owner: randomUUID(),
  until: now + remainingMs() + GRACE_MS,
});

async function takeLease(writer: Writer, key: string, invocation: Invocation) {
  const { images, now } = writer;
  const held = newLease(now(), invocation);
  const found = await images.acquire(key, held, now(), invocation.viewer?.hasRecord);
  if (!found) throw new RetryLater("Another worker has the image.");
  const { lease: earlier, requested: _, ...state } = found;
  const lastWorkerDied = earlier !== undefined && earlier.owner !== held.owner;
  const touched = new Set<string>();

  async function write(image: ImageState, keepsLease: boolean): Promise<FileRef[]> {
    for (const file of keysOf(image)) touched.add(file);
    const requested = await images.save({ ...image, lease: keepsLease ? held : undefined }, held.owner);
    if (requested) return requested;
    // Lambda never lets a worker outlive its lease. Were one to, what it wrote late is found and mended this way.
    throw new RetryLater("The image's lease was lost.", { verify: true, strays: [...touched] });
  }

  const image = lastWorkerDied ? noteDeath(state) : state;
  const lease: { -readonly [Name in keyof Lease]: Lease[Name] } = {
    image,
    saved: image,
    requested: [],
    async save(next = lease.image) {
      lease.image = next;
      lease.requested = [...lease.requested, ...(await write(next, true))];
      lease.saved = next;
    },
    async announce() {
      if (!lease.image.ledger.outbox) return;
      if (lease.saved !== lease.image) await lease.save();
      lease.image = await emptyOutbox(writer, lease.image);
    },
  };
  // A death that points to a spec is progress: each spec can cause only two.
  const isUnexplained = lastWorkerDied && !wasDrawing(state);
  return {
    lease,
    earlierFault: isUnexplained ? STOPPED : lastWorkerDied ? undefined : state.ledger.lastFault,
    release: () => write(lease.image, false),
    remove: () => images.remove(key, held.owner),
  };
}

/**
 * Runs `work` on an image's record, then commits and announces what it leaves there. Throws `RetryLater` if it is held.
 * `giveUp` is run instead when the message's deliveries have run out.
 */
export async function withLease(
  writer: Writer,
  key: string,
  invocation: Invocation,
  { work, giveUp }: { work(lease: Lease): Promise<void>; giveUp(lease: Lease, fault: string): Promise<void> },
): Promise<ImageState> {
  const { lease, earlierFault, release, remove } = await takeLease(writer, key, invocation);
  try {
    await invocation.viewer?.onLease();
    if (lease.image.ledger.outbox) await lease.announce().then(() => lease.save());
    // A worker that is killed can record nothing, so the last delivery is kept for recording what stopped the others.
    if (invocation.isLastDelivery) {
      throw earlierFault
        ? new Error(earlierFault)
        : new RetryLater("Its deliveries were used up through no fault of its own.");
    }
    lease.image = noteFault(lease.image, undefined);
    await work(lease);
    await lease.announce();
  } catch (error) {
    lease.image = endDrawingAlone(lease.saved);
    // With an outbox, the work is done and only its announcement is owed.
    const fault = error instanceof RetryLater || lease.image.ledger.outbox ? undefined : describeFault(error);
    try {
      if (fault && invocation.isLastDelivery) await giveUp(lease, fault).then(lease.announce);
      else if (fault) lease.image = noteFault(lease.image, fault);
    } finally {
      await release();
    }
    throw error;
  }
  await (describesNothing(lease.image) ? remove() : release());
  return lease.image;
}
