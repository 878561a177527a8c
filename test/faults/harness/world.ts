/** A deployment in which nothing happens by itself: the test starts each worker, lets each call through, and moves time. */
import { PassThrough } from "node:stream";
import { buffer } from "node:stream/consumers";
import { connect, connectionOf } from "../../../client/library/connect.ts";
import { SIGNED_HEADER } from "../../../functions/specs/cdn-headers.ts";
import { urlEventOf } from "../../../infra/local/cdn.ts";
import { startEmulators } from "../../../infra/local/emulators.ts";
import { HEAD } from "../../../infra/local/lambda.ts";
import { LOCAL_FUNCTIONS } from "../../../infra/local/resources.ts";
import { queueTrigger, streamTrigger } from "../../../infra/local/triggers.ts";
import { userOf } from "../../support/user.ts";
import { createPost } from "./post.ts";
import { randomOf } from "./random.ts";
import { send } from "./wire.ts";
import { createLambda } from "./worker.ts";

const MOST_CALLS = 20_000;

/**
 * `pageSize` shortens S3's listings, so that a few images make a backfill of several pages.
 * `isVersioned` turns history on.
 * `tamper(call)` may edit each call on its way, to take a safeguard out of the product.
 */
export async function startWorld({ seed = 0, pageSize = 1000, isVersioned = false, tamper } = {}) {
  const emulators = await startEmulators({ random: randomOf(`queues ${seed}`).next, history: isVersioned });
  const { deployment, clock } = emulators;
  const trace = [];
  /** The handlers' calls that reached the emulators, in order, each with its `status`. */
  const calls = [];
  /** Every message that was delivered, as `[queue, body]`. */
  const delivered = [];
  let workers = [];
  const watchers = [];
  let faultCount = 0;
  let faultFor = () => undefined;

  async function sendAndLog(call) {
    const sent = { ...call, headers: { ...call.headers }, input: structuredClone(call.input) };
    if (call.operation === "ListObjectsV2") call.request.query["max-keys"] = String(pageSize);
    tamper?.(sent);
    for (const watcher of watchers) await watcher(call);
    const reply = await send(sent);
    calls.push({ ...call, status: reply.statusCode });
    return reply;
  }
  async function deliver(call, fault) {
    if (!fault) return sendAndLog(call);
    let untouched;
    faultCount++;
    const reply = await fault(call, async (sent) => (untouched = await sendAndLog(sent)));
    if (reply === untouched) faultCount--;
    return reply;
  }
  const note = (line) => trace.push(line);
  const linesLike = (pattern) => trace.filter((line) => pattern.test(line)).length;
  const lambda = createLambda({ emulators, deliver, note, faultFor: (call) => faultFor(call) });

  function invoke(name, ...received) {
    const worker = lambda.invoke(name, ...received);
    workers = [...workers.filter((one) => one.isRunning()), worker];
    return worker;
  }

  /** A worker whose `losesAcknowledgement` is set does its work, and its batch is delivered again all the same. */
  const invokerOf = (name, queue) => async (event) => {
    if (queue) delivered.push(...event.Records.map(({ body }) => [queue, body]));
    const worker = invoke(name, event);
    const result = await worker.result;
    if (worker.losesAcknowledgement) throw new Error("The acknowledgement was lost.");
    return result;
  };

  const triggers = {};
  for (const [name, { trigger }] of LOCAL_FUNCTIONS) {
    const { queue, stream, batchSize } = trigger;
    const mapping = { url: deployment[`${queue}QueueUrl`], batchSize, concurrency: Infinity };
    if (queue) triggers[name] = queueTrigger(emulators, mapping, invokerOf(name, queue));
    if (stream) triggers[name] = streamTrigger(emulators, batchSize, invokerOf(name));
  }

  const user = await userOf(emulators);
  let client;
  async function connectByClock() {
    const connected = await connect({ endpoint: emulators.endpoint, deployment, baseUrl: emulators.endpoint });
    connectionOf(connected).now = clock.now;
    return connected;
  }

  const world = {
    ...emulators,
    ...user,
    ...createPost({ ...emulators, ...user, delivered, note }),
    isVersioned,
    trace,
    note,
    calls,
    delivered,
    strays: lambda.strays,
    deathsOn: (key) => lambda.deaths.filter((one) => one === key).length,
    functions: Object.keys(triggers),
    running: () => workers.filter((worker) => worker.isRunning()),

    /** The library, for the user's commands. Its calls meet no faults. */
    client: () => (client ??= connectByClock()),

    async redrive() {
      if (world.deadLetters().length === 0) return;
      note("The dead letters are retried");
      await (await world.client()).redrive();
    },

    async close() {
      (await client)?.close();
      await emulators.close();
    },

    /** Has a function see each call, just before it takes effect. */
    watch: (watcher) => watchers.push(watcher),

    /** Until it is called again, every call for which `choose` gives a fault meets that fault. */
    inject(choose = () => undefined) {
      faultFor = choose;
    },

    /** Starts a worker on what waits for one of these functions, if anything does. */
    async start(...names) {
      await emulators.stream.caughtUp();
      const started = (names.length > 0 ? names : Object.keys(triggers)).some((name) => triggers[name].poll());
      return started ? workers.at(-1) : undefined;
    },

    /** Runs workers until one is about to make a call that matches, and gives that worker, if any does. */
    async reach(matches) {
      for (;;) {
        const worker = await world.start();
        if (worker && (await worker.runUntil(matches))) return worker;
        if (world.dueIn() === Infinity) return undefined;
        if (!worker) await world.wait(world.dueIn());
      }
    },

    /** As `reach`, for a call that must come. */
    async pauseAt(matches) {
      const worker = await world.reach(matches);
      if (!worker) throw new Error("No worker made the call that the story waits for.");
      return worker;
    },

    /** Starts `on-demand` on a rendition that the bucket lacks. Its `response` is undefined if it gave none. */
    request(key) {
      const stream = new PassThrough();
      let head;
      stream.once(HEAD, (given) => (head = given));
      const worker = invoke(
        "on-demand",
        urlEventOf("GET", `/${key.split("/").map(encodeURIComponent).join("/")}`, {
          [SIGNED_HEADER]: String(key.startsWith("_private/")),
        }),
        stream,
      );
      // It waits for a lease by the real clock, so time is moved on under it whenever it looks at the record again.
      const { step } = worker;
      let looks = 0;
      worker.step = async (call, fault) => {
        await step(call, fault);
        if (call.operation === "GetItem" && ++looks > 1) await world.wait(16);
      };
      const response = Promise.all([buffer(stream), worker.result.then(() => stream.end())]);
      return Object.assign(worker, {
        response: response.then(
          ([body]) => ({ ...head, body }),
          () => undefined,
        ),
      });
    },

    tally: () => ({
      calls: calls.length,
      faults: faultCount,
      kills: linesLike(/ killed$/),
      restores: linesLike(/^The user restores/),
      erasures: linesLike(/^The user erases/),
      decisions: linesLike(/^A reviewer says/),
    }),

    /** Moves time on. As on Lambda, no worker outlives its timeout. */
    async wait(seconds) {
      note(`${seconds} s pass`);
      clock.advance(seconds * 1000);
      for (const worker of world.running()) if (worker.isOverdue()) await worker.kill();
    },

    /** Seconds until a message is next visible. */
    dueIn: () => Math.ceil(Math.min(...Object.values(triggers).map((trigger) => trigger.dueIn())) / 1000),

    /** Runs new workers on all that is visible now. Those that were under way stay where they are. */
    async runOthers(drive = (worker) => worker.finish()) {
      for (let worker = await world.start(); worker; worker = await world.start()) {
        await drive(worker);
        if (trace.length > MOST_CALLS) throw new Error(`The pipeline never rests:\n${trace.slice(-60).join("\n")}`);
      }
    },

    /** Runs everything to its end, waiting out delays, back-offs and leases. */
    async settle(drive) {
      for (const worker of world.running()) await worker.finish();
      await world.runOthers(drive);
      while (world.dueIn() < Infinity) {
        await world.wait(world.dueIn());
        await world.runOthers(drive);
      }
    },
  };
  return world;
}
