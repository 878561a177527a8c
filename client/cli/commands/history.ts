import type { Restoration } from "../../library/history/restore-all.ts";
import { type CommonOptions, open } from "../connection.ts";
import { markFailed, UsageError } from "../errors.ts";
import { bytesOf, describeImage, isTroubled } from "../images.ts";
import { print, printJson, printTable } from "../terminal/output.ts";
import { withProgress } from "../terminal/progress.ts";
import { count, toJson } from "../terminal/text.ts";

interface RestoreOptions extends CommonOptions {
  to?: string;
  prefix?: string;
  before?: string;
  apply?: boolean;
  timeout?: number;
}

export async function history(key: string, options: CommonOptions): Promise<void> {
  const versions = await (await open(options)).history(key);
  if (versions.length === 0)
    throw new Error(`There is no version of ${toJson(key)}. It never existed, was erased, or has expired.`);
  if (options.json) return printJson(versions);
  printTable([
    ["VERSION", "TIME", "BYTES", "ETAG", ""],
    ...versions.map((one) => [
      one.version,
      one.at,
      one.deleted ? "deleted" : bytesOf(one),
      one.etag,
      one.current ? "current" : "",
    ]),
  ]);
}

async function restoreAll(options: RestoreOptions & { before: string }): Promise<void> {
  const { prefix, before, apply = false, timeout: timeoutSeconds, json } = options;
  const renditor = await open(options);
  function onImage(image: Restoration): void {
    const { key, change, result = change, message } = image;
    if (json) printJson(image);
    else print(`${result.padEnd(8)}  ${key}`, ...(message ? [`${" ".repeat(12)}${message}`] : []));
  }
  const report = await withProgress("Checking", (progress) =>
    renditor.restoreAll({ prefix, before, apply, timeoutSeconds, onImage, onProgress: (checked) => progress(checked) }),
  );
  const { checked, deleted, replaced, restored, waiting, failed } = report;
  if (failed > 0) markFailed();
  if (json) return printJson({ applied: apply, ...report });
  const found = `Checked ${count(checked, "key")}: ${deleted} deleted and ${replaced} replaced since then.`;
  if (apply) print(`${found} ${restored} restored, ${waiting} waiting, ${failed} failed.`);
  else print(deleted + replaced > 0 ? `${found} Nothing was changed. Add --apply to restore them.` : found);
}

export async function restore(key: string | undefined, options: RestoreOptions): Promise<void> {
  const { to: version, prefix, before, apply, timeout: timeoutSeconds, json } = options;
  if (key === undefined) {
    if (prefix === undefined || before === undefined || version !== undefined)
      throw new UsageError("Give a key, with or without --to. For many images, give --prefix and --before.");
    return restoreAll({ ...options, before });
  }
  if (prefix !== undefined || before !== undefined || apply)
    throw new UsageError("--prefix, --before and --apply are for many images, so they can't be used with a key.");
  const renditor = await open(options);
  const record = await withProgress("Restoring", () => renditor.restore(key, { version, timeoutSeconds }));
  if (isTroubled(record)) markFailed();
  if (json) printJson(record);
  else print(...describeImage(record));
}
