import { quote } from "../../specs/spelling.ts";
import type { Source, Warn } from "../decode/source.ts";
import { reasonOf } from "../failures.ts";
import { area, overlap } from "../processors/geometry.ts";
import type { Inspection } from "../processors/steps.ts";
import { frameOf, resized, through } from "../raster.ts";

/** Waits until there is room for so many bytes more, or throws if there never will be. */
export type Claim = (bytes: number) => Promise<void>;

export type AssetReader = (claim: Claim, warn: Warn) => Pick<Inspection, "asset" | "text">;

/** Reads the other files that processors draw with: fonts, and pictures under the same limits as an upload. */
export function assetReader(
  files: ReadonlyMap<string, Uint8Array>,
  open: (bytes: Uint8Array) => Promise<Source>,
): AssetReader {
  async function read<Result>(key: string, use: (bytes: Uint8Array) => Promise<Result>): Promise<Result> {
    const bytes = files.get(key);
    if (!bytes) throw new Error(`there is no file ${quote(key)} in the uploads bucket`);
    try {
      return await use(bytes);
    } catch (cause) {
      throw new Error(`its file ${quote(key)} can't be used: ${reasonOf(cause)}`, { cause });
    }
  }

  return (claim, warn) => ({
    asset: (key, sizeFor = (own) => own) =>
      read(key, async (bytes) => {
        const source = await open(bytes);
        const size = sizeFor({ width: source.facts.width, height: source.facts.height });
        const decoded = overlap(size, source.largest);
        await claim(source.memory(decoded) + 4 * area(size));
        return through(await source.decode(decoded, () => {}), (raster) => resized(frameOf(raster, 0), size));
      }),

    async text(text, style) {
      const [{ openFont }, { drawText }] = await Promise.all([import("../text/font.ts"), import("../text/draw.ts")]);
      const fonts = await Promise.all(style.fonts.map((key) => read(key, openFont)));
      return drawText(text, style, { fonts, claim, warn });
    },
  });
}
