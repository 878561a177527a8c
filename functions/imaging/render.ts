/** One render: plan every job, decode once, walk the routes, and hand on each file as it is encoded. */

import type { RenderJob, RenderResult, SummaryOptions, TimeLimits } from "./contract.ts";
import type { Source } from "./decode/source.ts";
import { findFaces, isSearchedApart, sizesForFaces } from "./faces/find.ts";
import { blame } from "./failures.ts";
import type { Memory } from "./memory.ts";
import { placeholderSize } from "./placeholder.ts";
import type { AssetReader } from "./plan/assets.ts";
import { turnOf } from "./plan/edited.ts";
import { type JobWriter, jobWriterFor, type Writes } from "./plan/job-writer.ts";
import { decodeSizes } from "./plan/opening.ts";
import { NEVER_MS } from "./plan/stopwatch.ts";
import { focusOf } from "./plan/subjects.ts";
import type { Start } from "./plan/tasks.ts";
import { type JobPlan, planJob, type Vocabulary } from "./plan/tracks.ts";
import { walk } from "./plan/walk.ts";
import { area, sameSize } from "./processors/geometry.ts";
import type { Size, Transposition } from "./processors/steps.ts";
import type { Raster } from "./raster.ts";
import { planSummary } from "./summary.ts";

export interface RenderContext extends Vocabulary {
  readonly memory: Memory;
  readonly time?: TimeLimits;
  readonly asked: SummaryOptions;
  readonly assets: AssetReader;
  /** Runs work when no other render is using the memory. */
  inTurn(work: () => Promise<void>): Promise<void>;
}

/** The size to decode at. While it would not fit in memory, the job that wants the most is failed. */
function chooseSize(source: Source, least: Size, plans: readonly (JobPlan & JobWriter)[], memory: Memory): Size {
  const largestFirst = plans.filter(({ tracks }) => tracks.length > 0).sort((a, b) => area(b.wanted) - area(a.wanted));
  const wants = largestFirst.map(({ wanted }) => wanted);
  for (const [index, plan] of largestFirst.entries()) {
    const sizes = decodeSizes(wants.slice(index), least, source.largest);
    const size = sizes.find((candidate) => memory.fits(source.memory(candidate)));
    if (size) return size;
    const bytes = Math.min(...sizes.map(source.memory));
    plan.fail(new Error(`Decoding the picture at the size that this spec works on ${memory.shortage(bytes)}.`));
  }
  return least;
}

/** One search serves every job that asks for faces, and fails only those. */
async function facesFor(
  plans: readonly (JobPlan & JobWriter)[],
  picture: Raster,
  source: Source,
  turn?: Transposition,
) {
  const seekers = plans.filter(({ needsFaces }) => needsFaces);
  if (!seekers.some(({ isWanted }) => isWanted())) return [];
  return findFaces(picture, source.facts, turn).catch((error) => {
    for (const { fail } of seekers) fail(blame("Finding faces", error));
    return [];
  });
}

export async function render(
  source: Source,
  jobs: readonly RenderJob[],
  context: RenderContext,
): Promise<RenderResult> {
  const { memory, asked, time: { jobMs, totalMs } = { jobMs: NEVER_MS, totalMs: NEVER_MS } } = context;
  const writes: Writes = { pending: [], faults: [] };
  const { faults } = writes;
  const writers: JobWriter[] = [];

  const plans = jobs.flatMap((job) => {
    const writer = jobWriterFor(job, writes, jobMs);
    writers.push(writer);
    try {
      return [{ ...writer, ...planJob(job.recipe, source, writer, context), turn: turnOf(job.recipe.edits) }];
    } catch (error) {
      writer.fail(error);
      return [];
    }
  });

  const summary = planSummary(source, asked, faults);
  const forFaces = plans.some(({ needsFaces }) => needsFaces) ? sizesForFaces(source.facts) : [];
  // Half of the memory is left for the steps, so that no other spec fails for the sake of faces or the placeholder.
  const least =
    [...forFaces, summary.wanted].find((size) => memory.fits(2 * source.memory(size))) ?? placeholderSize(source.facts);
  const size = chooseSize(source, least, plans, memory);

  /** A spec that ignores the edits may have the picture another way up, and so find other faces. */
  async function startsFrom(picture: Raster): Promise<Start[]> {
    const { edits } = asked;
    const starts: Start[] = [];
    for (const turn of new Set([turnOf(edits), ...plans.map((plan) => plan.turn)])) {
      const alike = plans.filter((plan) => plan.turn === turn);
      starts.push({
        subjects: { faces: await facesFor(alike, picture, source, turn), focus: focusOf(edits) },
        tracks: [...alike.flatMap(({ tracks }) => tracks), ...(turn === turnOf(edits) ? summary.tracks : [])],
      });
    }
    return starts;
  }

  const warnings = new Set(source.warnings);
  const decode = () => source.decode(size, (warning) => warnings.add(warning));
  const interrupt = () => {
    for (const writer of writers) writer.interrupt();
  };
  const deadline = setTimeout(interrupt, Math.max(0, Math.min(totalMs, NEVER_MS)));
  await context
    .inTurn(async () => {
      const apart = isSearchedApart(source.facts) && forFaces.find((one) => !sameSize(one, size));
      const searched = apart ? await source.decode(apart, () => {}) : undefined;
      const picture = await decode();
      await walk(picture, await startsFrom(searched ?? picture), memory, context.assets);
    })
    .finally(() => clearTimeout(deadline));
  await Promise.all(writes.pending);
  const outcomes = writers.map((writer) => writer.outcome());
  return {
    ...(await summary.result()),
    warnings: [...warnings],
    failures: outcomes.map(({ failure }) => failure),
    unfinished: outcomes.map(({ unfinished }) => unfinished),
    tooLarge: outcomes.map(({ tooLarge }) => tooLarge),
  };
}
