/** This module imports nothing that a browser lacks. */

import type { CheckedRecord } from "../../functions/specs/check.ts";
import { shareClass } from "../../functions/specs/copies.ts";
import type { ImageRecord } from "../../functions/specs/image-record.ts";

export type ErrorCode =
  | "credentials"
  | "denied"
  | "noDeployment"
  | "unreachable"
  | "badInput"
  | "invalidRecord"
  | "notFound"
  | "exists"
  | "rejected"
  | "superseded"
  | "deleted"
  | "timeout"
  | "notInstalled"
  | "noCdn"
  | "noHistory"
  | "needsSignature";

/** An error that the caller can act on. Check `code` in programs; the message is plain text for people. */
export class RenditorError extends Error {
  static {
    shareClass(RenditorError, "RenditorError");
  }

  override name = "RenditorError";
  readonly code: ErrorCode;
  /** With `invalidRecord`: the invalid records. */
  readonly records?: CheckedRecord[];
  /** From a `move` or a `restore` that was not completed: the record of its copy. From a decision: the record as it is. */
  readonly record?: ImageRecord;

  constructor(
    code: ErrorCode,
    message: string,
    options: ErrorOptions & { records?: CheckedRecord[]; record?: ImageRecord } = {},
  ) {
    super(message, options);
    this.code = code;
    if (options.records) this.records = options.records;
    if (options.record) this.record = options.record;
  }
}

export const badInput = (message: string, cause?: unknown): RenditorError =>
  new RenditorError("badInput", message, cause === undefined ? {} : { cause });
