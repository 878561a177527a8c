import * as z from "zod";
import { keyword } from "../../specs/hand-typed.ts";
import { anchor, fraction, side } from "../../specs/parameters.ts";
import { cropAround } from "./around.ts";
import { defineProcessor } from "./define.ts";
import { area, CENTER, covering, crop, cropTo, fitsIn, overlap, reached, resize, scaled } from "./geometry.ts";
import { hasASide, NEEDS_A_SIDE, ResizeToFill, ResizeToFit, upscale } from "./resize.ts";
import type { Inspection, Region, Size, Step } from "./steps.ts";

const criterion = keyword(["attention", "entropy", "faces"], { face: "faces" });
const BY = "entropy keeps the busiest part; attention favours skin, strong colour and edges; faces keeps faces";
const by = criterion.default("entropy").describe(BY);

// It has no default here, which would change the fingerprint of every spec that doesn't use it.
const zoom = fraction
  .optional()
  .describe("Closes in on a focus region, or with by: faces on them, from 0 to 1. Default: 0");

const needsFaces = ({ by, anchor }: { by?: string; anchor?: unknown }) => by === "faces" && !anchor;

const crops = ({ width, height, crop = true }: Partial<Size> & { crop?: boolean }) => Boolean(width && height && crop);

/** What libvips can crop by. */
type Strategy = "attention" | "entropy";

async function bestRegion(picture: Inspection, box: Size, position: Strategy): Promise<Region> {
  const { width, height } = overlap(picture, box);
  const { info } = await picture
    .sharp(picture.frames[0])
    .resize(width, height, { fit: "cover", position, withoutReduction: true })
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { left: Math.abs(info.cropOffsetLeft ?? 0), top: Math.abs(info.cropOffsetTop ?? 0), width, height };
}

const smartCrop = (size: Size, box: Size, strategy: Strategy): Step[] =>
  fitsIn(size, box)
    ? []
    : [{ kind: "inspect", decide: async (picture) => [crop(await bestRegion(picture, box, strategy))] }];

const LARGEST_OVERHANG = 4;

/** Chooses before it enlarges: a thin picture that is made to cover a box can be far too large to hold. */
const smartEnlarge = (cover: Size, box: Size, strategy: Strategy): Step => ({
  kind: "inspect",
  async decide(picture) {
    const { left, top, width, height } = await bestRegion(picture, scaled(box, picture.width / cover.width), strategy);
    const share = (start: number, slack: number) => (slack > 0 ? start / slack : 0.5);
    return [
      resize(cover),
      cropTo(cover, box, [share(left, picture.width - width), share(top, picture.height - height)]),
    ];
  },
});

function smartResize(size: Size, cover: Size, box: Size, strategy: Strategy): Step[] {
  if (area(cover) > LARGEST_OVERHANG * Math.max(area(size), area(box))) return [smartEnlarge(cover, box, strategy)];
  return [resize(cover), ...smartCrop(cover, box, strategy)];
}

type Choice = Size & { by: "faces" | Strategy; zoom?: number; upscale?: boolean };

/** The focus wins over `by`. */
function chooseCrop(size: Size, cover: Size, box: Choice, isFocused = false): Step[] {
  const smart = (picture: Size) => smartResize(picture, cover, box, box.by === "faces" ? "attention" : box.by);
  if (isFocused) return cropAround("focus", { size, cover }, box, smart);
  return box.by === "faces" ? cropAround("faces", { size, cover }, box, smart) : smart(size);
}

export const SmartCrop = defineProcessor({
  name: "SmartCrop",
  description: "Cuts out the most interesting region of this size, without scaling",
  parameters: z.strictObject({ width: side, height: side, by }),
  needsFaces,
  usesFocus: () => true,
  steps: (box, size, isFocused) => chooseCrop(size, size, box, isFocused),
});

export const SmartResize = defineProcessor({
  name: "SmartResize",
  description: "Scales the picture to cover the box, and keeps the most interesting part",
  parameters: z.strictObject({ width: side, height: side, by, zoom, upscale }),
  needsFaces,
  usesFocus: () => true,
  steps: (box, size, isFocused) => chooseCrop(size, reached(size, covering(size, box), box.upscale), box, isFocused),
});

const NEEDS_A_CROP = "chooses where to crop, so it needs a width and a height, and can't go with crop: false";

export const Thumbnail = defineProcessor({
  name: "Thumbnail",
  description: "Fits the picture to one side, or crops it to both: at the anchor, or else where it is most interesting",
  parameters: z
    .strictObject({
      width: side.optional(),
      height: side.optional(),
      anchor: anchor.optional().describe("The part to keep. It wins over the focus and by"),
      by: criterion.optional().describe(`${BY}. Default: entropy`),
      zoom,
      crop: z.boolean().optional().describe("false fits the whole picture in the box. Default: true with both sides"),
      upscale: z.boolean().default(false).describe("true enlarges a smaller picture"),
    })
    .refine(hasASide, NEEDS_A_SIDE)
    .refine(({ anchor, crop }) => !(anchor && crop === false), {
      path: ["anchor"],
      message: "says where to crop, so it can't go with crop: false; remove one",
    })
    .refine(({ width, height, anchor, crop }) => !(crop ?? anchor) || !width === !height, {
      message: "cropping needs both a width and a height; give both, or remove crop and anchor",
    })
    .refine((given) => !given.by || crops(given), { path: ["by"], message: NEEDS_A_CROP })
    .refine((given) => !given.zoom || crops(given), { path: ["zoom"], message: NEEDS_A_CROP }),
  needsFaces,
  usesFocus: crops,
  steps({ width, height, anchor, by = "entropy", zoom, crop = true, upscale }, size, isFocused) {
    if (!width || !height || !crop) return ResizeToFit.steps({ width, height, upscale, anchor: CENTER }, size);
    if (anchor) return ResizeToFill.steps({ width, height, upscale, anchor }, size);
    return SmartResize.steps({ width, height, upscale, by, zoom }, size, isFocused);
  },
});
