import type { ServerResponse } from "node:http";
import { pipeline, Readable } from "node:stream";
import { reasonOf } from "../../../functions/imaging/failures.ts";
import { setsAsLists } from "../../../functions/specs/json.ts";

export interface Reply {
  type: string;
  body: string | Uint8Array | Readable;
  headers?: Record<string, string>;
}

/** A request that is at fault. The page shows its message as it is. */
export class Refused extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** By the `code` of the client library's errors. */
const STATUSES: Record<string, number> = {
  badInput: 400,
  invalidRecord: 400,
  notFound: 404,
  exists: 409,
  superseded: 409,
  deleted: 409,
  rejected: 422,
};

export const codeOf = (error: unknown): string => String((error as { code?: unknown } | undefined)?.code);

export const json = (value: unknown): Reply => ({
  type: "application/json",
  body: JSON.stringify(value, setsAsLists),
});

export function send(response: ServerResponse, { type, body, headers }: Reply, status = 200): void {
  const length = body instanceof Readable ? {} : { "Content-Length": Buffer.byteLength(body) };
  response.writeHead(status, { "Content-Type": type, ...length, ...headers });
  // A stream that fails breaks the connection, which is how the page learns of it.
  if (body instanceof Readable) pipeline(body, response, () => {});
  else response.end(body);
}

export function sendError(response: ServerResponse, error: unknown): void {
  const status = error instanceof Refused ? error.status : (STATUSES[codeOf(error)] ?? 500);
  send(response, { type: "text/plain; charset=utf-8", body: reasonOf(error) }, status);
}
