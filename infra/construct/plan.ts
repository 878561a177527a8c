/** Checks the props, and fits the wiring to them. */
import { Token } from "aws-cdk-lib";
import { BUILT_IN_PROCESSORS, type Processor, withCustomProcessors } from "../../functions/imaging/processors/index.ts";
import { DEFAULT_LIMITS, type Limits } from "../../functions/specs/limits.ts";
import { quote, suggest } from "../../functions/specs/spelling.ts";
import type { Settings } from "../../functions/storage/deployment.ts";
import type { BundleOptions } from "../bundling/bundle.ts";
import { findProcessorsModule, loadProcessorsModule } from "../bundling/custom-processors.ts";
import { FUNCTIONS, type FunctionName, type FunctionWiring } from "../wiring.ts";
import type { RenditorProps } from "./props.ts";

export interface PlannedFunction extends FunctionWiring {
  readonly name: FunctionName;
  readonly reservedConcurrency?: number;
}

export interface StackPlan {
  readonly functions: readonly PlannedFunction[];
  readonly settings: Settings;
  readonly bundling: BundleOptions;
  readonly processors: readonly Processor[];
}

const WIRINGS: readonly PlannedFunction[] = Object.entries(FUNCTIONS).map(([name, wiring]) => ({
  name: name as FunctionName,
  ...wiring,
}));

const LONGEST_TIMEOUT_SECONDS = 900;
/** The time that fetch-url has beyond the download, to store what it fetched. */
const STORING_SECONDS = FUNCTIONS["fetch-url"].timeoutSeconds - DEFAULT_LIMITS.urlSeconds;

function requireWhole(prop: string, value: number, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (Token.isUnresolved(value)) throw new Error(`${prop} must be known at synthesis, so it can't be a token.`);
  if (Number.isInteger(value) && value >= least && value <= most) return;
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new Error(`${prop} must be a whole number ${range}, not ${quote(value)}.`);
}

/** The entries of a map of numbers that are set. A misspelt name would otherwise change nothing, in silence. */
function entriesOf(prop: string, given: Readonly<Record<string, number | undefined>>, known: readonly string[]) {
  return Object.entries(given).flatMap(([name, value]) => {
    if (!known.includes(name)) throw new Error(`${prop}.${name} is not known; ${suggest(name, known)}`);
    return value === undefined ? [] : [[name, value] as const];
  });
}

function limitsOf({ limits = {} }: RenditorProps): Limits {
  const entries = entriesOf("limits", limits, Object.keys(DEFAULT_LIMITS));
  for (const [name, value] of entries) {
    const least = name === "urlRedirects" || name === "thumbnails" ? 0 : 1;
    const most = name === "urlSeconds" ? LONGEST_TIMEOUT_SECONDS - STORING_SECONDS : undefined;
    requireWhole(`limits.${name}`, value, least, most);
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(entries) };
}

function checkUploadPrefixes(prefixes: readonly string[]): void {
  if (!Array.isArray(prefixes) || prefixes.length === 0) {
    throw new Error(
      'uploadPrefixes must be a list of folders, such as ["photos/"]. For the whole bucket, leave it out.',
    );
  }
  for (const prefix of prefixes) {
    if (Token.isUnresolved(prefix))
      throw new Error("uploadPrefixes must be known at synthesis, so it can't contain a token.");
    // Only within a folder are an archive's entries and a renamed upload sure to stay under the same prefix.
    if (!/^[^/*][^*]*\/$/.test(prefix) || prefix.startsWith(".renditor/")) {
      throw new Error(
        `uploadPrefixes must be folders, like "photos/", with no * and no leading slash, not ${quote(prefix)}.`,
      );
    }
  }
}

function historyDaysOf({ history, uploadsBucket }: RenditorProps): Settings["historyDays"] {
  if (history === undefined) return uploadsBucket && "unknown";
  if (typeof history.toDays !== "function")
    throw new Error(`history must be a Duration, such as Duration.days(30), not ${quote(history)}.`);
  const days = history.toDays({ integral: false });
  requireWhole("history, in days,", days, 1);
  return days;
}

function checkProps(props: RenditorProps): void {
  if (props.uploadPrefixes !== undefined) checkUploadPrefixes(props.uploadPrefixes);
  if (![undefined, true, false, "eventBridge"].includes(props.subscribeToUploads)) {
    throw new Error(`subscribeToUploads must be true, false or "eventBridge", not ${quote(props.subscribeToUploads)}.`);
  }
  if (props.concurrency?.onDemand !== undefined && !props.cdn) {
    throw new Error("concurrency.onDemand is for the function behind the CDN; set cdn too.");
  }
  if (typeof props.cdn === "object" && ![undefined, "signing", "secretHeader"].includes(props.cdn.originAuth)) {
    throw new Error(`cdn.originAuth must be "signing" or "secretHeader", not ${quote(props.cdn.originAuth)}.`);
  }
  if (props.purgeCdn && !props.cdn) throw new Error("purgeCdn needs a CDN to purge; set cdn too.");
  if (props.uploadsBucket && props.uploadOrigins) {
    throw new Error("uploadOrigins applies only to a new uploads bucket; set CORS on your own bucket instead.");
  }
  if (props.memorySize !== undefined) requireWhole("memorySize", props.memorySize, 512, 10_240);
  const queues = WIRINGS.flatMap(({ trigger }) => ("queue" in trigger ? [trigger.queue] : []));
  for (const [queue, value] of entriesOf("concurrency", props.concurrency ?? {}, [...queues, "onDemand"])) {
    requireWhole(`concurrency.${queue}`, value, queue === "onDemand" ? 1 : 2, 1000);
  }
}

function fit(wiring: PlannedFunction, { memorySize, concurrency }: RenditorProps, limits: Limits): PlannedFunction {
  const { name, trigger, timeoutSeconds, memoryMb, renders } = wiring;
  return {
    ...wiring,
    reservedConcurrency: "url" in trigger ? concurrency?.onDemand : undefined,
    memoryMb: renders ? (memorySize ?? memoryMb) : memoryMb,
    timeoutSeconds:
      name === "fetch-url" ? Math.max(timeoutSeconds, limits.urlSeconds + STORING_SECONDS) : timeoutSeconds,
    trigger:
      "queue" in trigger ? { ...trigger, concurrency: concurrency?.[trigger.queue] ?? trigger.concurrency } : trigger,
  };
}

export function planOf(props: RenditorProps): StackPlan {
  checkProps(props);
  const limits = limitsOf(props);
  const heic = props.heic ?? true;
  const module = props.processors === undefined ? undefined : findProcessorsModule(props.processors);
  return {
    functions: WIRINGS.filter(({ needs }) => !needs || props[needs]).map((wiring) => fit(wiring, props, limits)),
    settings: { limits, heic, uploadPrefixes: props.uploadPrefixes, historyDays: historyDaysOf(props) },
    bundling: { architecture: props.architecture?.name === "x86_64" ? "x86_64" : "arm64", heic, processors: module },
    // Loaded even where no spec is given, so that a broken module stops the synthesis and not the functions.
    processors: module ? withCustomProcessors(loadProcessorsModule(module)) : BUILT_IN_PROCESSORS,
  };
}
