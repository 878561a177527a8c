/** Where a job's files go, and what is known of how it went. */
import type { FileChoice, OversizeFile, RenderedFile, RenderJob } from "../contract.ts";
import { reasonOf } from "../failures.ts";
import { stopwatch } from "./stopwatch.ts";
import type { Goal } from "./tasks.ts";

export interface JobWriter extends Pick<Goal, "isWanted" | "fail" | "stopwatch" | "abandoned"> {
  /** Says whether a file is to be made. If so, the job is unfinished until `deliver` or `skip` is called for it. */
  expect(file: FileChoice): boolean;
  deliver(file: RenderedFile): void;
  /** The file won't be made, and the job goes on: it would be an enlargement, or it is `tooLarge`. */
  skip(tooLarge?: OversizeFile): void;
  /** Stops the job, through no fault of its own. */
  interrupt(): void;
  outcome(): { failure?: string; unfinished: boolean; tooLarge: OversizeFile[] };
}

/** What the jobs of one render share. */
export interface Writes {
  readonly pending: Promise<unknown>[];
  /** What fails the render as a whole. */
  readonly faults: unknown[];
}

export function jobWriterFor(job: RenderJob, { pending, faults }: Writes, limitMs: number): JobWriter {
  const tooLarge: OversizeFile[] = [];
  let [filesLeft, isInterrupted] = [0, false];
  let failure: string | undefined;
  let abandon = () => {};
  const abandoned = new Promise<void>((resolve) => {
    abandon = resolve;
  });
  const isWanted = () => faults.length === 0 && failure === undefined && !isInterrupted;
  const fail = (error: unknown) => {
    if (!isInterrupted) failure ??= reasonOf(error);
  };

  return {
    isWanted,
    fail,
    abandoned,
    stopwatch: stopwatch(limitMs, () => {
      fail(`It took longer than the limit of ${Math.round(limitMs / 1000)} seconds for one spec on one image.`);
      abandon();
    }),
    expect(file) {
      const isChosen = job.only?.(file) ?? true;
      if (isChosen) filesLeft++;
      return isChosen;
    },
    deliver(file) {
      if (!isWanted()) return;
      filesLeft--;
      pending.push(
        Promise.resolve(file)
          .then((ready) => job.write(ready))
          .catch((error) => faults.push(error)),
      );
    },
    skip(oversize) {
      filesLeft--;
      if (oversize) tooLarge.push(oversize);
    },
    interrupt() {
      isInterrupted = filesLeft > 0 && failure === undefined;
      abandon();
    },
    outcome: () => ({ failure, unfinished: isInterrupted, tooLarge }),
  };
}
