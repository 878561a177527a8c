/** The whole pipeline on one machine: the real handlers, wired as in the stack, on emulators. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Runtime } from "../../functions/handlers/runtime.ts";
import type { Deployment } from "../../functions/storage/deployment.ts";
import { environmentOf, FUNCTIONS, type FunctionName } from "../wiring.ts";
import { createCdn } from "./cdn.ts";
import { type EmulatorOptions, type Emulators, prepareEmulators } from "./emulators.ts";
import { contextOf, type Handler, loadHandler } from "./lambda.ts";
import { listenAfter, stopListening } from "./listen.ts";
import { LOCAL_FUNCTIONS } from "./resources.ts";
import { type Pace, startScheduler } from "./scheduler.ts";
import { queueTrigger, streamTrigger, type Trigger, webhookTrigger } from "./triggers.ts";

export interface LocalOptions extends EmulatorOptions {
  /** The exports of the user's processors module. */
  customProcessors?: Record<string, unknown>;
  /** Lets `fetchUrls` reach loopback and private addresses. */
  allowPrivateUrls?: boolean;
  /** The handlers' log level. Below WARN, they write to standard output. @default "SILENT" */
  logLevel?: "DEBUG" | "INFO" | "WARN" | "ERROR" | "SILENT";
  /**
   * For tests: a wait is skipped only by `settle`, and the handlers' clock moves on with it. Without this the clock is
   * the real one, and a delayed message or a retry comes as soon as nothing has run for two seconds.
   */
  virtualTime?: boolean;
  /** Makes a function's handler, at its first invocation. @default loadHandler */
  createHandler?: (name: FunctionName, runtime: Runtime) => Handler | Promise<Handler>;
  /** Called when an invocation throws. Its work is retried, as on AWS. */
  onError?: (name: FunctionName, error: unknown) => void;
  /** Called when an event can't be delivered to an HTTP subscriber. */
  onUndelivered?: (message: string) => void;
}

export interface Local extends Emulators {
  deployment: Deployment & { cdnUrl: string };
  /** Resolves when nothing runs and the stream and queues are empty, of delayed messages too. */
  settle(options?: { skipWaits?: boolean }): Promise<void>;
}

/** Invocations at once for each queue. They share one process, and a backfill mustn't crowd out uploads. */
const CONCURRENCY = 2;
const CLOSING_GRACE_MS = 2000;
/** On AWS a failing message takes twenty minutes to run out of retries. Nobody would watch that. */
const LONGEST_IDLE_MS = 2000;

function realPace({ deployment, queues }: Emulators): Pace {
  const urls = Object.entries(deployment).flatMap(([name, url]) => (name.endsWith("QueueUrl") ? String(url) : []));
  return {
    longestIdleMs: LONGEST_IDLE_MS,
    skip(milliseconds) {
      for (const url of urls) queues.hasten(url, milliseconds);
    },
  };
}

/** A function's runtime. Its access key is its name, so that requests can be told apart. */
export function runtimeOf(name: FunctionName, { aws, deployment, clock }: Emulators, options: LocalOptions): Runtime {
  const { customProcessors, allowPrivateUrls, logLevel = "SILENT" } = options;
  const { limits, uploadPrefixes } = deployment;
  // No version expires here.
  const historyDays = options.history ? "unknown" : undefined;
  return {
    env: {
      ...environmentOf(FUNCTIONS[name], deployment, {
        limits,
        heic: true,
        uploadPrefixes,
        allowPrivateUrls,
        historyDays,
      }),
      AWS_REGION: aws.region,
      POWERTOOLS_LOG_LEVEL: logLevel,
      POWERTOOLS_METRICS_DISABLED: "true",
    },
    aws: { ...aws, credentials: { ...aws.credentials, accessKeyId: name } },
    customProcessors,
    now: clock.now,
  };
}

export async function startLocal(options: LocalOptions = {}): Promise<Local> {
  const { createHandler = loadHandler, onError, virtualTime } = options;
  const { open, ...emulators } = await prepareEmulators(options);
  const { deployment, clock } = emulators;
  const handlers: Partial<Record<FunctionName, Handler | Promise<Handler>>> = {};

  const invokerOf =
    (name: FunctionName) =>
    async (event: unknown, ...stream: unknown[]) => {
      try {
        handlers[name] ??= createHandler(name, runtimeOf(name, emulators, options));
        return await (await handlers[name])(event, ...stream, contextOf(name, clock.now));
      } catch (error) {
        onError?.(name, error);
        throw error;
      }
    };

  const triggers = LOCAL_FUNCTIONS.flatMap(([name, { trigger }]): Trigger[] => {
    if ("stream" in trigger) return [streamTrigger(emulators, trigger.batchSize, invokerOf(name))];
    if ("url" in trigger) return [];
    const url = String(deployment[`${trigger.queue}QueueUrl`]);
    return [queueTrigger(emulators, { url, batchSize: trigger.batchSize, concurrency: CONCURRENCY }, invokerOf(name))];
  });
  triggers.push(webhookTrigger(emulators, options.onUndelivered ?? (() => {})));
  const pace = virtualTime ? { skip: clock.advance, longestIdleMs: Infinity } : realPace(emulators);
  const scheduler = startScheduler(emulators, triggers, pace);
  const cdn = createCdn(emulators, (event, stream) => scheduler.track(invokerOf("on-demand")(event, stream)));

  async function close(): Promise<void> {
    await stopListening(cdn);
    await Promise.race([scheduler.stop(), sleep(CLOSING_GRACE_MS, undefined, { ref: false })]);
    await emulators.close();
  }

  try {
    const cdnUrl = await listenAfter(cdn, emulators.endpoint);
    const whole = Object.assign(deployment, { cdnUrl });
    open();
    return { ...emulators, deployment: whole, settle: scheduler.settle, close };
  } catch (error) {
    await close();
    throw error;
  }
}
