/** Names that people bring from other tools, and what to write here instead. Spelling alone would mislead or miss. */
import { fold } from "./spelling.ts";

/** Advice by name. Each row's names are separated by spaces, and match in any spelling. */
function lookUp(rows: Record<string, string>): (typed: string) => string | undefined {
  const advice = new Map(
    Object.entries(rows).flatMap(([names, text]) => names.split(" ").map((name) => [fold(name), text] as const)),
  );
  return (typed) => advice.get(fold(typed));
}

const FIT = '{"type": "ResizeToFit", "width": 800, "height": 600}';
const FILL = '{"type": "ResizeToFill", "width": 800, "height": 600}';

/** The processor that does what a name means elsewhere. */
export const processorFor = lookUp({
  "fit inside scale scaleDown scaleToFit limit": `use ${FIT}`,
  "cover fill cropToFill": `use ${FILL}, which scales and crops`,
  "contain pad letterbox":
    'use {"type": "ResizeToFit", "width": 800, "height": 600, "matColor": "white"}, or leave out matColor for no padding',
  outside: 'use {"type": "ResizeToCover", "width": 800, "height": 600}',
  stretch: 'use {"type": "Resize", "width": 800, "height": 600}',
  extract: 'use {"type": "Crop", "left": 0, "top": 0, "width": 800, "height": 600}',
  "extend canvas": 'use {"type": "ResizeCanvas", "width": 800, "height": 600}',
  "border padding": 'use {"type": "AddBorder", "thickness": 10, "color": "white"}',
  "trim autoCrop": 'use {"type": "TrimBorderColor"}',
  "blur gaussian boxBlur": 'use {"type": "GaussianBlur", "radius": 2}',
  "grayscale greyscale gray grey monochrome blackAndWhite desaturate": 'use {"type": "Adjust", "color": 0}',
  "saturate saturation modulate": 'use {"type": "Adjust", "color": 1.5}',
  "sharpen sharpness unsharpMask": 'use {"type": "Adjust", "sharpness": 2}',
  "brightness brighten darken": 'use {"type": "Adjust", "brightness": 1.2}',
  contrast: 'use {"type": "Adjust", "contrast": 1.2}',
  "rotate rotation turn angle": 'use {"type": "Rotate", "degrees": 90}, which turns clockwise',
  "rotate90 rotate180 rotate270":
    'use {"type": "Transpose", "methods": ["rotate90"]}, which turns anticlockwise; rotate180 and rotate270 work too',
  "text caption label annotate drawText textOverlay": 'use {"type": "Text", "text": "Hello"}',
  "round rounded roundCorners roundedCorners radius borderRadius cornerRadius":
    'use {"type": "RoundCorners", "radius": 16}',
  "circle circleCrop": 'use {"type": "RoundCorners", "radius": "max"}, after a crop to a square',
  "flip flipVertical":
    'use {"type": "Transpose", "methods": ["flipVertical"]}, or flipHorizontal to swap left and right',
  "flop mirror flipHorizontal": 'use {"type": "Transpose", "methods": ["flipHorizontal"]}',
  "tint colorize": 'use {"type": "ColorOverlay", "color": "orange"}',
  "flatten background removeAlpha": 'use {"type": "MakeOpaque", "backgroundColor": "white"}',
  "opacity alpha": 'use {"type": "SetOpacity", "opacity": 0.5}',
  "overlay composite logo": 'use {"type": "Watermark", "image": "logo.png"}',
  "autoOrient autoRotate orient": "remove it, since every picture is turned upright first",
  "strip stripMetadata": "remove it, since metadata is left out unless the spec has keepMetadata",
  "format toFormat convert jpeg jpg png webp avif": 'set the format beside processors, as in "format": "webp"',
  "quality compress": 'set it beside processors, as in "options": {"quality": 80}',
});

const RESIZING = "width height w h maxWidth maxHeight resize fit";
const SOURCE = { "prefix folder path directory": 'use "source", as in "source": "avatars/"' };

const ENCODER_OPTIONS = ["quality", "progressive", "lossless", "effort", "chromaSubsampling", "palette", "mozjpeg"];

const inDrawing = lookUp({
  [RESIZING]: `resizing is a processor: write "processors": [${FIT}], or ResizeToFill to crop`,
  "crop anchor gravity upscale": `it belongs to a processor, as in "processors": [${FILL}]`,
  watermark: 'it is a processor: write "processors": [{"type": "Watermark", "image": "logo.png"}]',
  q: 'use options.quality, as in "options": {"quality": 80}',
  ...Object.fromEntries(ENCODER_OPTIONS.map((name) => [name, `use options.${name}: put it in the map "options"`])),
});

const inSpec = lookUp(SOURCE);

/** For an unknown attribute beside `processors`. */
export function drawingAttributeFor(typed: string): string | undefined {
  const processor = processorFor(typed);
  return inDrawing(typed) ?? (processor?.startsWith("use ") ? `in "processors", ${processor}` : processor);
}

export const specAttributeFor = (typed: string): string | undefined => inSpec(typed) ?? drawingAttributeFor(typed);

export const ruleAttributeFor = lookUp({
  ...SOURCE,
  "width w minWidth maxWidth": 'use dimensions.w, as in "dimensions": {"w": {"gte": 200, "lte": 4000}}',
  "height h minHeight maxHeight": 'use dimensions.h, as in "dimensions": {"h": {"gte": 200, "lte": 4000}}',
  "maxSize minSize fileSize maxFileSize bytes maxBytes": 'use size, as in "size": {"lte": "5MB"}',
  "moderate moderation approve approval": 'use review, as in "review": true',
  "megapixels maxPixels": 'use pixels, as in "pixels": {"lte": "12MP"}',
  "extension extensions contentType mimeType": 'use format, as in "format": ["jpeg", "png"]',
  "processors options quality":
    'a rule changes the original only by "process": {"processors": [], "options": {}}; for a rendition, add a spec',
});

/** For an unknown operator of a check that has an order. */
export const operatorFor = lookUp({
  "max maximum": 'use "lte", which means at most',
  "min minimum": 'use "gte", which means at least',
});

/** For an unknown parameter of a processor. */
export const parameterFor = lookUp({
  "quality format": 'set it beside processors, as in "format": "webp", "options": {"quality": 80}',
  fit: "the processor's type says that: ResizeToFill covers the box and crops, and ResizeToFit stays inside it",
  angle: 'Rotate takes "degrees", clockwise',
  "fontSize pointSize": 'Text takes "size", in pixels',
  "fontFamily fontFile fontWeight bold italic": 'Text takes "font", the key of a TTF or OTF file of that face',
});
