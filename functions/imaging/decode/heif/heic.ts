/** sharp reads a HEIC's header, but has no HEVC decoder. */
import type { ImageFacts } from "../../../specs/image-record.ts";
import { toSrgb } from "../../color/convert.ts";
import { colorSpaceOf } from "../../color/space.ts";
import { area, fitsIn } from "../../processors/geometry.ts";
import type { Size } from "../../processors/steps.ts";
import { type Raster, resized, through } from "../../raster.ts";
import { factsOf, readHeader } from "../header.ts";
import { damaged, type Source } from "../source.ts";
import { readColor } from "./color.ts";
import { decodeHeic } from "./heic-worker.ts";
import { openHeif } from "./open.ts";
import { halfSizeRgb, MATRICES } from "./planes.ts";

async function openStill(file: Buffer): Promise<Source> {
  const header = await readHeader("heic", file);
  // The container says how the picture is turned, and the size in the header is upright. EXIF only repeats it.
  const { width, height } = header;
  const { tags, isGray, hasFineChroma, mend } = readColor(file, header.icc);
  const facts: ImageFacts = { ...factsOf("heic", file, header), width, height, mode: isGray ? "gray" : "rgb" };
  const channels = facts.hasAlpha ? 4 : 3;
  const workingBytesPerPixel = channels * (header.depth === "uchar" ? 4 : 7) * (hasFineChroma ? 1.5 : 1);

  const isLikeAPhones = header.depth === "uchar" && !isGray && !hasFineChroma && !facts.hasAlpha;
  const canHalve = (size: Size) => isLikeAPhones && fitsIn(size, { width: width / 2, height: height / 2 });

  /** At this size or larger. */
  async function read(size: Size): Promise<Raster> {
    const decoded = await decodeHeic({
      file,
      channels,
      matrices: canHalve(size) ? Object.keys(MATRICES).map(Number) : [],
    });
    if ("yCbCr" in decoded) return halfSizeRgb(decoded.yCbCr);
    if ("raster" in decoded) {
      mend?.(decoded.raster);
      return decoded.raster;
    }
    throw damaged("heic", decoded.fault);
  }

  return {
    facts,
    largest: facts,
    metadata: { exif: header.exif, xmp: header.xmp },
    memory: (size) => 3 * file.length + area(facts) * workingBytesPerPixel + 3 * area(size) * channels,
    decode: async (size) =>
      through(
        await read(size),
        (raster) => resized(raster, size),
        (raster) => toSrgb(raster, colorSpaceOf(tags, isGray)),
      ),
  };
}

export const openHeic = (file: Buffer): Promise<Source> => openHeif("heic", file, openStill);
