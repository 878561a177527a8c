/**
 * Takes one decoded picture along every route. The tree is walked depth first, so that few rasters are alive at a time,
 * while finished ones are encoded alongside.
 */

import { blame } from "../failures.ts";
import { type Memory, release, released } from "../memory.ts";
import type { Raster } from "../raster.ts";
import { apply, movingMemory } from "./apply.ts";
import type { AssetReader } from "./assets.ts";
import type { Move } from "./route.ts";
import { inPixels, subjectsAfter } from "./subjects.ts";
import { buffersOf, firstTasks, fork, type Goal, offerStandIn, type Start, type Task, type Track } from "./tasks.ts";

/** One of libuv's four threads stays free, for the next move and for DNS. */
const PARALLEL_GOALS = 3;

/** Charges a step's time to the goals that it serves. Throws if all of them are abandoned before it ends. */
async function timed<Result>(tracks: readonly Track[], step: () => Promise<Result>): Promise<Result> {
  const goals = tracks.map(({ goal }) => goal).filter((goal) => goal.isWanted());
  const stops = goals.map(({ stopwatch }) => stopwatch?.start());
  const abandoned = Promise.all(goals.map((goal) => goal.abandoned ?? new Promise(() => {})));
  try {
    return await Promise.race([step(), abandoned.then(() => Promise.reject(new Error("it ran out of time")))]);
  } finally {
    for (const stop of stops) stop?.();
  }
}

/** @param picture is used up */
export async function walk(
  picture: Raster,
  starts: readonly Start[],
  memory: Memory,
  assets: AssetReader,
): Promise<void> {
  const waiting = starts.flatMap((start) => firstTasks(picture, start));
  const reaching = new Map<Promise<void>, { task: Task; bytes: number }>();
  const alive = new Set([picture.data.buffer]);
  let current: Task | undefined;

  function freeUnused(): void {
    const tasks = [...waiting, ...[...reaching.values()].map(({ task }) => task), ...(current ? [current] : [])];
    const used = new Set(tasks.flatMap(buffersOf));
    for (const buffer of alive) if (!used.has(buffer) && alive.delete(buffer)) release(buffer);
  }

  /** A step that threw or was abandoned may have left sharp reading its pixels, so the garbage collector must decide. */
  const run = <Result>(task: Task, step: () => Promise<Result>) =>
    timed(task.tracks, step).catch((error) => {
      for (const buffer of buffersOf(task)) alive.delete(buffer);
      throw error;
    });

  async function claim(bytes: number): Promise<void> {
    for (;;) {
      freeUnused();
      const held = [
        ...[...alive].map((buffer) => buffer.byteLength),
        ...[...reaching.values()].map((one) => one.bytes),
      ];
      const needed = held.reduce((sum, size) => sum + size, bytes);
      if (memory.fits(needed)) return released();
      if (reaching.size === 0) throw new Error(`it ${memory.shortage(needed)}`);
      await Promise.race(reaching.keys());
    }
  }

  async function arrive(task: Task, goal: Goal): Promise<void> {
    const bytes = goal.memory(task.from);
    while (reaching.size >= PARALLEL_GOALS) await Promise.race(reaching.keys());
    await claim(bytes).catch((error) => Promise.reject(blame("Encoding", error)));
    const done: Promise<void> = run(task, () => goal.reach(task.from))
      .catch((error) => goal.fail(blame("Encoding", error)))
      .finally(() => reaching.delete(done));
    reaching.set(done, { task, bytes });
  }

  async function makeMove(task: Task, move: Move): Promise<void> {
    await claim(movingMemory(move, task.from));
    const warn = (message: string) => {
      for (const { goal } of task.tracks) goal.warn?.(message);
    };
    const aids = { ...assets(claim, warn), ...inPixels(task.subjects, task.from) };
    const { raster, next = [] } = await run(task, () => apply(move, task.from, aids));
    if (raster !== task.from) alive.add(raster.data.buffer);
    offerStandIn(raster, task, waiting);
    const onward = task.tracks.map(({ route, goal }) => ({
      route: { ...route, moves: [...next, ...route.moves] },
      goal,
    }));
    waiting.push(...fork(raster, subjectsAfter(task.subjects, move, task.from, raster), onward));
  }

  for (current = waiting.pop(); current; current = waiting.pop()) {
    const { move, tracks } = current;
    const wanted = tracks.find(({ goal }) => goal.isWanted());
    try {
      if (wanted) await (move ? makeMove(current, move) : arrive(current, wanted.goal));
    } catch (error) {
      for (const { goal } of tracks) goal.fail(move ? blame(move.by, error) : error);
    }
  }
  await Promise.all(reaching.keys());
  freeUnused();
  await released();
}
