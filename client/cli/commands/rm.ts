import { type CommonOptions, open } from "../connection.ts";
import { markFailed } from "../errors.ts";
import { print, printJson, remark } from "../terminal/output.ts";
import { withProgress } from "../terminal/progress.ts";
import { toJson } from "../terminal/text.ts";

export async function rm(keys: string[], options: CommonOptions & { wait: boolean; timeout?: number }): Promise<void> {
  const { wait, timeout: timeoutSeconds, json } = options;
  const renditor = await open(options);
  const removals = await withProgress("Removing", () => renditor.remove(keys, { wait, timeoutSeconds }));
  if (removals.some(({ existed }) => !existed)) markFailed();
  if (json) return printJson(removals);
  for (const { key, existed, restorable, quarantined } of removals) {
    const notes = [
      restorable ? "`renditor restore` brings it back" : existed && "this can't be undone",
      quarantined && "a quarantined copy stays",
    ];
    if (existed) print(`removed  ${key}  (${notes.filter(Boolean).join("; ")})`);
    else remark(`There is no image ${toJson(key)}${quarantined ? ", but there is a quarantined copy" : ""}.`);
  }
  if (removals.some(({ restorable, quarantined }) => restorable || quarantined))
    print("To remove every copy for good, use `renditor erase`.");
}
