import { connectionOf } from "../../library/connect.ts";
import type { MoveOptions, RenditorClient } from "../../library/index.ts";
import { moveRisks } from "../../library/specs/move-risks.ts";
import { type CommonOptions, open } from "../connection.ts";
import { AdvisedError, markFailed } from "../errors.ts";
import { describeImage, isTroubled } from "../images.ts";
import { canAsk, confirm } from "../terminal/confirm.ts";
import { print, printJson, remark } from "../terminal/output.ts";
import { withProgress } from "../terminal/progress.ts";

type MvOptions = CommonOptions & Pick<MoveOptions, "ifExists"> & { timeout?: number; yes?: boolean };

/** A script is warned, but never asked. */
async function isConfirmed(renditor: RenditorClient, from: string, to: string, { yes, json }: MvOptions) {
  const risks = await moveRisks(connectionOf(renditor), from, to);
  for (const { message } of risks) remark(`Warning: ${message}`);
  if (risks.length === 0 || yes || json || !canAsk()) return true;
  return confirm(`Continue and ${risks.map(({ action }) => action).join(" and ")}?`);
}

export async function mv(from: string, to: string, options: MvOptions): Promise<void> {
  const { ifExists, timeout: timeoutSeconds, json } = options;
  const renditor = await open(options);
  if (!(await isConfirmed(renditor, from, to, options))) {
    markFailed();
    return remark("Nothing was moved.");
  }
  const record = await withProgress("Moving", () => renditor.move(from, to, { ifExists, timeoutSeconds })).catch(
    (error) => {
      if (error?.code !== "exists" || ifExists !== "fail") throw error;
      throw new AdvisedError(error, "To replace it, use --if-exists overwrite. To keep both, use --if-exists rename.");
    },
  );
  if (isTroubled(record)) markFailed();
  if (json) printJson(record);
  else print(`moved     ${from}`, ...describeImage(record));
}
