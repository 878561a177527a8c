import { startLocal } from "../../../infra/local/index.ts";
import { startConsole } from "../../console/index.ts";
import { connect } from "../../library/index.ts";
import { addressesOf } from "../dev/addresses.ts";
import { EXAMPLE_RECORDS } from "../dev/examples.ts";
import { seedExamples, seedFolder } from "../dev/seed.ts";
import { describeDev } from "../dev/tour.ts";
import { messageOf } from "../errors.ts";
import { loadRecords } from "../records.ts";
import { print, printJson, remark } from "../terminal/output.ts";
import { loadVocabulary } from "../vocabulary.ts";

interface DevOptions {
  port: number;
  empty?: boolean;
  json?: boolean;
  specs?: string[];
  seed?: string;
  data?: string;
  history?: boolean;
  allowPrivateUrls?: boolean;
  processors?: string;
}

export async function dev(options: DevOptions, stopped: Promise<void>): Promise<void> {
  const { port, json, specs, seed, data, allowPrivateUrls } = options;
  const vocabulary = await loadVocabulary(options.processors);
  const { customProcessors } = vocabulary;
  const given = loadRecords(specs ?? [], vocabulary);
  const local = await startLocal({
    port,
    data,
    history: options.history,
    onUndelivered: remark,
    customProcessors,
    allowPrivateUrls,
    // Errors go to standard error, where they leave the line of --json alone.
    logLevel: "ERROR",
    onError: (name, error) => remark(`${name} failed, and will be retried: ${messageOf(error)}`),
  });
  const withExamples = !options.empty && !specs && !seed && !local.isRestored;
  const records = withExamples ? EXAMPLE_RECORDS : given;
  const servers: { close(): Promise<void> }[] = [local];

  async function getReady(): Promise<void> {
    const renditor = await connect({ ...local.aws, deployment: local.deployment, processors: customProcessors });
    const page = await startConsole({ renditor, port: 0 });
    servers.unshift(page);
    if (records.length > 0) await renditor.specs.put(records);
    // Specs first, and their backfills out of the way, so that each upload is rendered once.
    await local.settle({ skipWaits: true });
    const images = withExamples
      ? await seedExamples(renditor, local)
      : seed
        ? await seedFolder(renditor, local, seed)
        : [];
    const addresses = addressesOf(local, page.url);
    if (json) printJson(addresses);
    else print(...describeDev({ addresses, records, images, withExamples, data, processors: options.processors }));
  }

  try {
    await Promise.race([getReady(), stopped]);
    await stopped;
  } finally {
    for (const server of servers) await server.close();
  }
}
