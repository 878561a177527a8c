/** `renditor/processors`: all that a module of custom processors needs. */
export * as z from "zod";
export { type Anchor, anchor, type Color, color, side } from "../../specs/parameters.ts";
export { type DefinedProcessor, defineProcessor, type Processor } from "./define.ts";
export type { DrawnText, Inspection, Pixels, Size, Step, TextStyle } from "./steps.ts";
