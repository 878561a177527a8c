/** The routes of one render form a tree, since a move that several of them share is made once. */

import { area, fitsIn } from "../processors/geometry.ts";
import { frameOf, type Raster } from "../raster.ts";
import { canStandIn } from "./opening.ts";
import { advance, type Move, type Route, unfold } from "./route.ts";
import type { Stopwatch } from "./stopwatch.ts";
import type { Subjects } from "./subjects.ts";

/** Where one route ends: at a file, or at the placeholder. */
export interface Goal {
  /** Whether its route takes every frame, or only the first. */
  readonly animated: boolean;
  isWanted(): boolean;
  /** The memory that `reach` takes. Throws if the raster can't be used. */
  memory(raster: Raster): number;
  reach(raster: Raster): Promise<void>;
  fail(error: unknown): void;
  /** Hears what a step on its route could not draw as it was asked to. */
  warn?(message: string): void;
  /** Times the steps that lead to it. */
  readonly stopwatch?: Stopwatch;
  /** Resolves when those steps are no longer worth waiting for. */
  readonly abandoned?: Promise<void>;
}

export interface Track {
  readonly route: Route;
  readonly goal: Goal;
}

/** Tracks that make the same move next, or one that has arrived. */
export interface Task {
  from: Raster;
  readonly subjects: Subjects;
  readonly move?: Move;
  readonly tracks: Track[];
  /** Shared by the tasks that start from the same picture. */
  readonly family: symbol;
}

/** A smaller copy stands in for the picture if it is still this many times the size that is wanted. */
const STAND_IN_RATIO = 1.5;

// Goals are taken first, to start the uploads, and resizes last, from large to small.
const urgency = ({ move }: Task) => (!move ? 2 ** 53 : move.step.kind === "resize" ? area(move.step) : 2 ** 52);

/** The tasks that follow from a raster, the most urgent last. */
export function fork(from: Raster, subjects: Subjects, tracks: readonly Track[]): Task[] {
  const family = Symbol();
  const tasks = new Map<string | Goal, Task>();
  for (const { route, goal } of tracks) {
    try {
      const { move, rest } = advance(unfold(route, from));
      const task = tasks.get(move?.key ?? goal) ?? { from, subjects, move, family, tracks: [] };
      task.tracks.push({ route: rest, goal });
      tasks.set(move?.key ?? goal, task);
    } catch (error) {
      goal.fail(error);
    }
  }
  return [...tasks.values()].sort((a, b) => urgency(a) - urgency(b));
}

/** Tracks that agree on where the picture's subjects are. */
export interface Start {
  readonly subjects: Subjects;
  readonly tracks: readonly Track[];
}

export function firstTasks(picture: Raster, { subjects, tracks }: Start): Task[] {
  const taking = (animated: boolean) => tracks.filter(({ goal }) => goal.animated === animated);
  return [...fork(picture, subjects, taking(true)), ...fork(frameOf(picture, 0), subjects, taking(false))];
}

/** Lets the smaller resizes of the same picture start from this one. */
export function offerStandIn(copy: Raster, made: Task, waiting: readonly Task[]): void {
  if (made.move?.step.kind !== "resize" || made.move.window || !fitsIn(copy, made.from)) return;
  for (const task of waiting) {
    const step = task.family === made.family ? task.move?.step : undefined;
    if (step?.kind === "resize" && canStandIn(copy, step, STAND_IN_RATIO)) task.from = copy;
  }
}

/** The pixels that a task has yet to read. */
export function buffersOf({ from, move, tracks }: Task): ArrayBufferLike[] {
  const moves = [move, ...tracks.flatMap(({ route }) => route.moves)];
  return [from.data.buffer, ...moves.flatMap((one) => one?.holds ?? [])];
}
