import type { ImageRecord, ImageStatus } from "../../../functions/specs/image-record.ts";
import { STAGED_PREFIX, withStagedKey } from "../../../functions/specs/staging.ts";
import type { RenditorClient } from "../../library/index.ts";
import { type CommonOptions, open } from "../connection.ts";
import { markFailed, UsageError } from "../errors.ts";
import { bytesOf, describeImage, isTroubled, renditionCount, sizeOf } from "../images.ts";
import { tableSizeWarnings } from "../table-size.ts";
import { print, printJson, printTable } from "../terminal/output.ts";
import { withProgress } from "../terminal/progress.ts";
import { count, toJson } from "../terminal/text.ts";

interface StatusOptions extends CommonOptions {
  prefix?: string;
  status?: ImageStatus;
  limit: number;
}

const PAGE = 500;

async function showImage(renditor: RenditorClient, key: string, json?: boolean): Promise<void> {
  const record =
    (await renditor.get(key)) ?? (await renditor.list({ prefix: key, limit: 1 })).images.find(({ id }) => id === key);
  const staged = json ? [] : await renditor.getMany(withStagedKey(key).slice(1));
  const waiting = staged.flatMap((one) =>
    one?.status === "pending" || one?.status === "held" ? describeImage(one) : [],
  );
  if (!record && waiting.length > 0) return print(...waiting);
  if (!record) {
    const isRestorable = (await renditor.history(key).catch(() => [])).some(({ deleted }) => !deleted);
    const hint = isRestorable
      ? "It was deleted, and `renditor restore` brings it back."
      : "To list the keys that start with it, use --prefix.";
    throw new Error(`There is no image ${toJson(key)}. ${hint}`);
  }
  if (isTroubled(record)) markFailed();
  if (json) printJson(record);
  else print(...describeImage(record), ...waiting);
}

function listImages(renditor: RenditorClient, { prefix, status, limit }: StatusOptions) {
  return withProgress("Listing", async (report) => {
    const images: ImageRecord[] = [];
    let cursor: string | undefined;
    do {
      const page = await renditor.list({ prefix, status, cursor, limit: Math.min(PAGE, limit + 1 - images.length) });
      report(images.push(...page.images));
      cursor = page.cursor;
    } while (cursor && images.length <= limit);
    return { images: images.slice(0, limit), more: images.length > limit };
  });
}

/** Someone who may only read images still gets the list. */
const ifAllowed = <Item>(asking: Promise<Item[]>): Promise<Item[] | undefined> =>
  asking.catch((error) => (error?.code === "denied" ? undefined : Promise.reject(error)));

async function workInHand(renditor: RenditorClient) {
  const [queues, jobs, records, staged] = await Promise.all([
    ifAllowed(renditor.queues()),
    ifAllowed(renditor.jobs.list()),
    ifAllowed(renditor.specs.list()),
    renditor.list({ prefix: STAGED_PREFIX }),
  ]);
  return {
    staged: staged.images.length,
    warnings: tableSizeWarnings(records ?? []),
    queues,
    jobs: jobs?.filter(({ status }) => status === "running"),
    invalidRecords: records?.flatMap(({ id, problem }) => (problem ? [{ id, problem }] : [])),
  };
}

function describeWork({
  staged,
  warnings,
  queues = [],
  jobs = [],
  invalidRecords = [],
}: Awaited<ReturnType<typeof workInHand>>): string[] {
  return [
    ...jobs.map(
      ({ id, done, listed, listing }) =>
        `Job ${id}: ${done.toLocaleString("en")} of ${listing ? "at least " : ""}${count(listed, "key")} done.`,
    ),
    ...queues.flatMap(({ queue, waiting, inFlight, deadLetters }) => [
      ...(waiting + inFlight > 0 ? [`Queue ${queue}: ${waiting} waiting, ${inFlight} in progress.`] : []),
      ...(deadLetters > 0
        ? [`Queue ${queue}: ${count(deadLetters, "dead letter")}; \`renditor redrive\` retries them.`]
        : []),
    ]),
    ...(staged > 0
      ? [`${count(staged, "staged upload")} waiting; \`renditor status --prefix ${STAGED_PREFIX}\` lists them.`]
      : []),
    ...invalidRecords.map(({ id, problem }) => `Record ${id} is invalid. ${problem}`),
    ...warnings.map((warning) => `Warning: ${warning}`),
  ];
}

export async function status(key: string | undefined, options: StatusOptions): Promise<void> {
  const isFiltered = options.prefix !== undefined || options.status !== undefined;
  if (key !== undefined && isFiltered)
    throw new UsageError("--prefix and --status filter the list, so they can't be used with a key.");
  const renditor = await open(options);
  if (key !== undefined) return showImage(renditor, key, options.json);

  const [{ images, more }, work] = await Promise.all([listImages(renditor, options), workInHand(renditor)]);
  if (options.json) return printJson({ images, more, ...work });
  if (images.length === 0)
    print(isFiltered ? "No image matches." : "There are no images yet. Add some with `renditor upload PATH`.");
  else {
    printTable([
      ["KEY", "STATUS", "FORMAT", "SIZE", "BYTES", "RENDITIONS", "ERROR"],
      ...images.map((image) => [
        image.id,
        image.status,
        image.format,
        sizeOf(image),
        bytesOf(image),
        renditionCount(image),
        image.errors[0]?.message,
      ]),
    ]);
  }
  const notes = [
    ...(more ? ["There are more. Raise --limit, or narrow the list with --prefix or --status."] : []),
    ...describeWork(work),
  ];
  if (notes.length > 0) print("", ...notes);
}
