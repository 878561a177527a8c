import type { Edits } from "../specs/edits.ts";
import type { OutputFormat } from "../specs/formats.ts";
import type { Details, ImageFacts } from "../specs/image-record.ts";
import type { Limits } from "../specs/limits.ts";
import type { Recipe } from "../specs/recipe.ts";

export interface EngineOptions {
  limits: Limits;
  /** The memory of the whole function. A picture whose decoding would not fit in it is refused from its header. */
  memoryBytes: number;
}

/** One of the files that a recipe calls for. */
export interface FileChoice {
  format: OutputFormat;
  /** The entry of the recipe's `widths` that this file is for; absent for the result at its own size. */
  variant?: number;
}

export interface RenderedFile extends FileChoice {
  width: number;
  height: number;
  body: Uint8Array;
  /** What its processors could not draw as they were asked to, such as a letter that no font has. */
  warnings?: readonly string[];
}

export interface OversizeFile extends FileChoice {
  reason: string;
}

export interface RenderJob {
  recipe: Recipe;
  /** Picks the files to make. @default all of the recipe's */
  only?(file: FileChoice): boolean;
  /** Called as each file is encoded, while the others go on. If it rejects, so does the render. */
  write(file: RenderedFile): Promise<void>;
}

/** A step that outlasts a limit can't be stopped. The render goes on without it, and ignores its result. */
export interface TimeLimits {
  /** A job fails when its own steps have taken this long. */
  jobMs: number;
  /** This long after the call, the jobs that have files left are `unfinished`. */
  totalMs: number;
}

export interface SummaryOptions {
  /** The image's own, for the placeholder and the focus. Each recipe says which of them it uses. */
  edits?: Edits;
  details?: boolean;
}

export interface Summary {
  /** The picture's average colour, as `#rrggbb`. */
  color: string;
  /** In base64. */
  thumbhash: string;
  /** If they were asked for. */
  details?: Details;
}

export interface RenderResult extends Summary {
  /** What every rendition of this picture loses, or why it may look wrong. */
  warnings: string[];
  /** By job: why it failed, or `undefined`. A job that fails may have written some of its files. */
  failures: (string | undefined)[];
  /** By job: whether the time ran out before it had written all its files. */
  unfinished: boolean[];
  /** By job: the files that are over the limits for a rendition. Its other files are written. */
  tooLarge: OversizeFile[][];
}

/** A picture whose header has been read. */
export interface Picture {
  facts: ImageFacts;
  /**
   * Decodes the picture once, even for no jobs, and runs them all. It settles only when every `write` has.
   * Throws a `Refusal`, before any write, if the picture turns out to be damaged.
   *
   * @param assets the bytes of each key that the recipes' processors name
   */
  render(
    jobs: readonly RenderJob[],
    assets?: ReadonlyMap<string, Uint8Array>,
    time?: TimeLimits,
    asked?: SummaryOptions,
  ): Promise<RenderResult>;
}

export interface Engine {
  /** Tells a file's type by its content and reads its header. Throws a `Refusal` (`content` or `limit`). */
  open(bytes: Uint8Array): Promise<Picture>;
  /** Throws a `Refusal` if text can't be drawn with this file. */
  checkFont(bytes: Uint8Array): Promise<void>;
}
