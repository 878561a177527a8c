/** A file's key as an address. This module imports nothing that a browser lacks. */
import { versionOfFile } from "../../../functions/specs/file-versions.ts";
import { keepDotSegments, pathOfKey } from "../../../functions/specs/url-path.ts";
import type { ImageRef } from "./files.ts";

export interface VersionOptions {
  /** A URL that is made from a record gets `?v=…`, which changes whenever the file does. @default false */
  versioned?: boolean;
}

export const addressOf = (baseUrl: string, key: string, version?: string): string =>
  baseUrl.replace(/\/$/, "") + keepDotSegments(pathOfKey(key)) + (version ? `?v=${version}` : "");

/** Versions change only once the new files are stored, so that the old bytes are never cached under a new URL. */
export const versionOf = (image: ImageRef, key: string, versioned = false): string | undefined =>
  versioned && typeof image === "object" ? versionOfFile(image, key) : undefined;
