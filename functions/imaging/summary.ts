/** What a render tells of the picture itself. It is drawn from the same decode as the jobs. */
import type { Summary, SummaryOptions } from "./contract.ts";
import type { Source } from "./decode/source.ts";
import { HASHED_SIZE, perceptualHashOf } from "./perceptual-hash.ts";
import { type Placeholder, placeholderOf, placeholderSize } from "./placeholder.ts";
import { behindEdits, editedSize } from "./plan/edited.ts";
import type { Opening } from "./plan/opening.ts";
import { plainMove } from "./plan/route.ts";
import type { Goal, Track } from "./plan/tasks.ts";
import { overlap, resize } from "./processors/geometry.ts";
import type { Size } from "./processors/steps.ts";
import type { Raster } from "./raster.ts";

const shrunkTo = (wanted: Size, by: string): Opening => ({
  route: { moves: [plainMove(resize(wanted), by)], calls: [] },
  wanted,
});

/** @param faults gets what goes wrong, which fails the render as a whole */
export function planSummary({ facts, metadata }: Source, { edits, details }: SummaryOptions, faults: unknown[]) {
  let placeholder: Placeholder | undefined;
  let perceptualHash: string | undefined;
  const goalOf = (take: (raster: Raster) => unknown): Goal => ({
    animated: false,
    isWanted: () => faults.length === 0,
    memory: () => 0,
    fail: (error) => void faults.push(error),
    reach: async (raster) => void take(raster),
  });

  const { route, wanted } = behindEdits(
    shrunkTo(placeholderSize(editedSize(facts, edits)), "The placeholder"),
    facts,
    edits,
  );
  const tracks: Track[] = [{ route, goal: goalOf((raster) => (placeholder = placeholderOf(raster))) }];
  if (details) {
    tracks.push({
      ...shrunkTo(HASHED_SIZE, "The hash"),
      goal: goalOf((raster) => (perceptualHash = perceptualHashOf(raster))),
    });
  }
  // Decoders shrink coarsely, and the hash must not depend on which jobs there are.
  const forHash = (side: keyof Size) => Math.max(wanted[side], 4 * HASHED_SIZE[side]);

  return {
    tracks,
    wanted: details ? overlap(facts, { width: forHash("width"), height: forHash("height") }) : wanted,
    async result(): Promise<Summary> {
      if (faults.length > 0 || !placeholder) throw faults[0];
      if (perceptualHash === undefined) return placeholder;
      const { detailsIn } = await import("./metadata/details.ts");
      return { ...placeholder, details: { ...detailsIn(metadata), perceptualHash } };
    },
  };
}
