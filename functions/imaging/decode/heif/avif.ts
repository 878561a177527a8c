import { readHeader } from "../header.ts";
import type { Source } from "../source.ts";
import { vipsSource } from "../vips.ts";
import { unlessShort } from "./boxes.ts";
import { readColor } from "./color.ts";
import { type Item, primaryStill } from "./items.ts";
import { openHeif } from "./open.ts";
import { stillFile, TRANSFORMS } from "./still-file.ts";

const isTransformed = ({ properties }: Item) => properties.some(({ type }) => TRANSFORMS.includes(type));

const MISPLACED_ALPHA =
  "The AVIF file turns or crops its colours but not its alpha, so its transparency may be misplaced.";

/** Older encoders state a turn or a crop only for the colours. Browsers apply it to the alpha too, and libheif doesn't. */
function withAlphaInPlace(file: Buffer): { input: Buffer; warnings?: string[] } {
  const still = unlessShort(() => primaryStill(file));
  if (!still?.alpha || !isTransformed(still.color) || isTransformed(still.alpha)) return { input: file };
  const [color, alpha] = [still.color, still.alpha].map(({ properties, data, isGrid }) =>
    data && !isGrid ? { properties, data } : undefined,
  );
  if (!color || !alpha) return { input: file, warnings: [MISPLACED_ALPHA] };
  return { input: stillFile("avif", color, alpha, still.isPremultiplied) };
}

async function openStill(file: Buffer): Promise<Source> {
  const { input, warnings } = withAlphaInPlace(file);
  const header = await readHeader("avif", file);
  const { tags, isGray, mend } = readColor(file, header.icc);
  const source = vipsSource("avif", file, header, {
    color: tags,
    isGray,
    // Stretching grey gives the same before and after shrinking. Mending alpha doesn't.
    isRaw: mend !== undefined && header.hasAlpha,
    async read({ open, take }) {
      const samples = await take(open(input));
      mend?.(samples);
      return samples;
    },
  });
  return { ...source, warnings, facts: { ...source.facts, mode: isGray ? "gray" : "rgb" } };
}

export const openAvif = (file: Buffer): Promise<Source> => openHeif("avif", file, openStill);
