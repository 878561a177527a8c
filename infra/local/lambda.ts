/** What Lambda's runtime gives a handler: its module, its context and response streaming. */
import { randomUUID } from "node:crypto";
import type { Writable } from "node:stream";
import type { Context } from "aws-lambda";
import type { Runtime } from "../../functions/handlers/runtime.ts";
import { FUNCTIONS, type FunctionName } from "../wiring.ts";
import { arnOf } from "./resources.ts";

/** `(event, context)`, or `(event, responseStream, context)` for a function URL. */
export type Handler = (event: unknown, ...rest: unknown[]) => Promise<unknown>;

export interface ResponseHead {
  statusCode?: number;
  headers?: Record<string, string>;
}

/** The event with which a response stream announces its {@link ResponseHead}. */
export const HEAD = "head";

function provideResponseStreaming(): void {
  // The SDK keeps things of its own in this global.
  const existing: { streamifyResponse?: unknown; HttpResponseStream?: unknown } =
    Reflect.get(globalThis, "awslambda") ?? {};
  existing.streamifyResponse ??= (handler: Handler) => handler;
  existing.HttpResponseStream ??= {
    from(stream: Writable, head: ResponseHead) {
      stream.emit(HEAD, head);
      return stream;
    },
  };
  Reflect.set(globalThis, "awslambda", existing);
}

const MODULES = {
  "source-created": () => import("../../functions/handlers/source-created.ts"),
  "source-removed": () => import("../../functions/handlers/source-removed.ts"),
  "specs-changed": () => import("../../functions/handlers/specs-changed.ts"),
  backfill: () => import("../../functions/handlers/backfill.ts"),
  "fetch-url": () => import("../../functions/handlers/fetch-url.ts"),
  review: () => import("../../functions/handlers/review.ts"),
  "on-demand": () => import("../../functions/handlers/on-demand.ts"),
  "purge-cdn": () => import("../../functions/handlers/purge-cdn.ts"),
};

export async function loadHandler(name: FunctionName, runtime: Runtime): Promise<Handler> {
  provideResponseStreaming();
  const { createHandler } = await MODULES[name]();
  return createHandler(runtime) as Handler;
}

export function contextOf(name: FunctionName, now: () => number): Context {
  const { timeoutSeconds, memoryMb } = FUNCTIONS[name];
  const deadline = now() + timeoutSeconds * 1000;
  return {
    functionName: name,
    functionVersion: "$LATEST",
    invokedFunctionArn: arnOf("lambda", `function:${name}`),
    memoryLimitInMB: String(memoryMb),
    awsRequestId: randomUUID(),
    logGroupName: `/aws/lambda/${name}`,
    logStreamName: "local",
    callbackWaitsForEmptyEventLoop: true,
    getRemainingTimeInMillis: () => Math.max(0, deadline - now()),
  } as Context;
}
