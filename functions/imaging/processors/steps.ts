/** What a processor asks the engine to do. The first five kinds are plain data, which the engine can plan around. */
import type { Sharp } from "sharp";
import type { Color } from "../../specs/parameters.ts";

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Region extends Size {
  readonly left: number;
  readonly top: number;
}

/** One frame in 8-bit sRGB, row by row. A fourth channel is alpha, not premultiplied. */
export interface Pixels extends Size {
  readonly data: Uint8ClampedArray;
  readonly channels: 3 | 4;
}

export interface TextStyle {
  /** Keys that the processor's `fonts` names, in the order in which they are tried. The bundled font comes last. */
  readonly fonts: readonly string[];
  /** The font size in pixels. */
  readonly size: number;
  readonly color: Color;
  readonly background?: Color;
  readonly align: "left" | "center" | "right";
  /** The text wraps in this width, and ends in an ellipsis where it would pass this height or `maxLines`. */
  readonly room: Size;
  readonly maxLines?: number;
}

export interface DrawnText {
  /** RGBA, with room around the box for letters that reach out of it. */
  readonly pixels: Pixels;
  /** Where the lines and their background lie in the pixels. */
  readonly box: Region;
}

/** The picture as it stands, for a step that has to look before it acts. */
export interface Inspection extends Size {
  /** Shared with other renditions: change nothing. They are freed once the steps that `decide` gives have run. */
  readonly frames: readonly [Pixels, ...Pixels[]];
  /** Where the faces are, if the processor's `needsFaces` asks for them. A box may reach past the picture's edge. */
  readonly faces: readonly Region[];
  /** The image's focus, if it has one and the processor's `usesFocus` asks for it. A point has no width or height. */
  readonly focus?: Region;
  sharp(pixels: Pixels): Sharp;
  /** The first frame of a file that the processor's `assets` names, scaled to `size` if that is given. */
  asset(key: string, size?: (own: Size) => Size): Promise<Pixels>;
  /** Draws text as `Text` does, with its warnings. `undefined` if the text is blank. */
  text(text: string, style: TextStyle): Promise<DrawnText | undefined>;
}

export const TRANSPOSITIONS = ["flipHorizontal", "flipVertical", "rotate90", "rotate180", "rotate270"] as const;
export type Transposition = (typeof TRANSPOSITIONS)[number];

export interface Edges {
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
  readonly left: number;
}

export type Step =
  | ({ readonly kind: "resize" } & Size)
  | ({ readonly kind: "crop" } & Region)
  | ({ readonly kind: "pad"; readonly color: Color } & Edges)
  /** Rotations are anticlockwise. */
  | { readonly kind: "transpose"; readonly method: Transposition }
  /** Clockwise, on a canvas that holds all of the picture. The corners take the colour. */
  | { readonly kind: "rotate"; readonly degrees: number; readonly color: Color }
  /** Adds sharp's operations to each frame. */
  | { readonly kind: "sharp"; edit(image: Sharp, size: Size): Sharp | Promise<Sharp> }
  /** Changes a copy of each frame in place. With `alpha`, the copy always has four channels. */
  | { readonly kind: "pixels"; readonly alpha?: boolean; edit(pixels: Pixels): void | Promise<void> }
  /** Looks at all frames once, and gives the steps that each of them then takes. */
  | { readonly kind: "inspect"; decide(picture: Inspection): readonly Step[] | Promise<readonly Step[]> };
