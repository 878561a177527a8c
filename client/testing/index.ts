/** `renditor/testing`: the whole pipeline in this process, on free ports of 127.0.0.1, for an application's own tests. */

import { BUILT_IN_PROCESSORS, withCustomProcessors } from "../../functions/imaging/processors/index.ts";
import { DEFAULT_LIMITS } from "../../functions/specs/limits.ts";
import { startLocal } from "../../infra/local/index.ts";
import { loadRecords } from "../cli/records.ts";
import { connect, type RecordInput, type RenditorClient } from "../library/index.ts";

export interface TestOptions {
  /** Specs and rules, or the path of a JSON or YAML file of them. */
  specs?: string | RecordInput | readonly RecordInput[];
  /** The exports of your processors module, or its path. */
  processors?: string | Record<string, unknown>;
  /** Keeps old versions, for `history` and `restore`. @default false */
  history?: boolean;
  /** Lets `fetchUrls` reach servers on this machine. @default false */
  allowPrivateUrls?: boolean;
}

export interface TestRenditor {
  client: RenditorClient;
  /** For `connect`, `RENDITOR_ENDPOINT` or any AWS SDK. */
  endpoint: string;
  /** Resolves when every upload, delete and edit so far has been processed. */
  settle(): Promise<void>;
  close(): Promise<void>;
}

export async function startRenditor({
  specs = [],
  processors,
  allowPrivateUrls,
  history,
}: TestOptions = {}): Promise<TestRenditor> {
  const customProcessors =
    typeof processors === "string"
      ? (await import("../../infra/bundling/custom-processors.ts")).loadProcessorsModule(processors)
      : processors;
  const vocabulary = {
    processors: customProcessors ? withCustomProcessors(customProcessors) : BUILT_IN_PROCESSORS,
    limits: DEFAULT_LIMITS,
  };
  const records = typeof specs === "string" ? loadRecords([specs], vocabulary) : [specs].flat();
  const local = await startLocal({
    customProcessors,
    allowPrivateUrls,
    history,
    logLevel: "ERROR",
    onUndelivered: console.error,
  });
  const settle = () => local.settle({ skipWaits: true });
  let client: RenditorClient | undefined;

  async function close(): Promise<void> {
    client?.close();
    await local.close();
  }

  try {
    client = await connect({ ...local.aws, deployment: local.deployment, processors: customProcessors });
    if (records.length > 0) await client.specs.put(records);
    await settle();
    return { client, endpoint: local.endpoint, settle, close };
  } catch (error) {
    await close();
    throw error;
  }
}
