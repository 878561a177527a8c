import { describeCounts, totalOf } from "../../library/erasure/words.ts";
import { type CommonOptions, open } from "../connection.ts";
import { markFailed, UsageError } from "../errors.ts";
import { canAsk, confirm } from "../terminal/confirm.ts";
import { print, printJson, remark } from "../terminal/output.ts";
import { withProgress } from "../terminal/progress.ts";
import { toJson } from "../terminal/text.ts";

type Options = CommonOptions & { prefix?: string; yes?: boolean; dryRun?: boolean; timeout?: number };

export async function erase(keys: string[], options: Options): Promise<void> {
  const { prefix, yes, dryRun, timeout: timeoutSeconds, json } = options;
  if ((prefix === undefined) === (keys.length === 0)) throw new UsageError("Give either keys or --prefix.");
  const folder = keys.find((key) => /[/*]$/.test(key));
  if (folder !== undefined && !json)
    remark(`Warning: ${toJson(folder)} is taken as one key. To erase a folder, use --prefix.`);
  const mustAsk = !yes && !dryRun;
  if (mustAsk && (json || !canAsk()))
    throw new UsageError("Erasing can't be undone. Off a terminal, or with --json, add --yes.");
  const renditor = await open(options);
  const scope = prefix === undefined ? keys : { prefix };

  if (mustAsk || dryRun) {
    const found = await withProgress("Counting", () => renditor.erase(scope, { dryRun: true }));
    if (json) return printJson(found);
    if (totalOf(found) === 0) return print("There is nothing to erase.");
    print(`Found ${describeCounts(found)}.`);
    if (prefix !== undefined && !prefix.endsWith("/"))
      print(`The prefix has no trailing slash, so it also covers keys such as ${prefix}0/.`);
    if (dryRun) return print("Nothing was erased.");
    if (!(await confirm("Erase them for good?"))) {
      markFailed();
      return remark("Nothing was erased.");
    }
  }
  const receipt = await withProgress("Erasing", (report) =>
    renditor.erase(scope, { timeoutSeconds, onProgress: (counts) => report(totalOf(counts)) }),
  );
  if (json) printJson(receipt);
  else if (totalOf(receipt) === 0)
    print("There was nothing to erase.", ...receipt.remaining.filter((line) => line.startsWith("Object Lock")));
  else print(`Erased ${describeCounts(receipt)}.`, ...receipt.remaining);
}
