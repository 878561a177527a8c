import type { EditsInput } from "../../library/index.ts";
import { type CommonOptions, open } from "../connection.ts";
import { markFailed, UsageError } from "../errors.ts";
import { describeImage, isTroubled } from "../images.ts";
import { print, printJson } from "../terminal/output.ts";
import { withProgress } from "../terminal/progress.ts";

type Options = CommonOptions & EditsInput & { metadata?: Record<string, string>; reset?: boolean; timeout?: number };

export async function edit(key: string, options: Options): Promise<void> {
  const { reset, timeout: timeoutSeconds, json } = options;
  const unless = reset ? null : undefined;
  const { crop = unless, focus = unless, rotate = unless } = options;
  const entries = Object.entries(options.metadata ?? {}).map(([name, value]) => [name, value || null]);
  if ([crop, focus, rotate].every((one) => one === undefined) && entries.length === 0)
    throw new UsageError("Give --crop, --focus, --rotate, --metadata or --reset.");
  const renditor = await open(options);
  const changes = { crop, focus, rotate, metadata: Object.fromEntries(entries) };
  const record = await withProgress("Editing", () => renditor.edit(key, changes, { timeoutSeconds }));
  if (isTroubled(record)) markFailed();
  if (json) printJson(record);
  else print(...describeImage(record));
}
