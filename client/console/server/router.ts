import type { IncomingMessage, RequestListener } from "node:http";
import * as z from "zod";
import { IMAGE_STATUSES } from "../../../functions/specs/image-record.ts";
import { MB } from "../../../functions/specs/limits.ts";
import { connectionOf } from "../../library/connect.ts";
import type { RenditorClient } from "../../library/index.ts";
import { type CallName, type Handlers, type Input, PAGE_SIZE } from "../api.ts";
import { editCalls } from "./edits.ts";
import { targetOf } from "./guard.ts";
import { imageCalls } from "./images.ts";
import { download } from "./originals.ts";
import { script, shell, styles } from "./page.ts";
import { picture, rendition } from "./pictures.ts";
import { previewCalls } from "./previews.ts";
import { recordCalls } from "./records.ts";
import { removalCalls } from "./removal.ts";
import { json, Refused, type Reply, send } from "./replies.ts";
import { reviewCalls } from "./review.ts";
import { inPlainWords } from "./rights.ts";
import { replaceFile, uploadCalls, uploadFile } from "./uploads.ts";

const text = z.string();
const entry = z.record(text, z.unknown());
const keys = z.array(text).max(PAGE_SIZE);
const staged = z.boolean().optional();
const change = z.object({ id: text, entry: entry.optional() });
const fractions = z.array(z.number()).nullish();
const changes = z.strictObject({ crop: fractions, focus: fractions, rotate: z.number().nullish() });
const edit = z.object({ key: text, etag: text, changes });

const INPUTS: { [Name in CallName]: z.ZodType<Input<Name>> } = {
  overview: z.object({}),
  images: z.object({
    prefix: text,
    contains: text.optional(),
    status: z.enum(IMAGE_STATUSES).optional(),
    cursor: text.optional(),
    limit: z.int().min(1).max(PAGE_SIZE),
  }),
  folders: z.object({ prefix: text }),
  image: z.object({ key: text }),
  cards: z.object({ keys }),
  planRemoval: z.object({ keys }),
  removeImages: z.object({ keys }),
  erase: z.object({ keys, dryRun: z.boolean() }),
  restore: z.object({ key: text, version: text }),
  retry: z.object({ key: text }),
  previewEdits: edit,
  editImage: edit,
  pending: z.object({ prefix: text, key: text.optional(), cursor: text.optional() }),
  currentEtag: z.object({ key: text }),
  decide: z.object({ key: text, etag: text.min(1), reason: text.trim().min(1).optional() }),
  decisions: z.object({ dismiss: z.array(z.int()).optional() }),
  moveRisks: z.object({ from: text, to: text }),
  moveImage: z.object({ from: text, to: text, replace: z.boolean() }),
  uploadUrl: z.object({ url: text, folder: text, replace: z.boolean(), template: text.optional() }),
  verdicts: z.object({ receipts: z.array(z.object({ key: text, etag: text, uploadId: text, staged })).max(PAGE_SIZE) }),
  records: z.object({}),
  check: z.object({ entry, kind: z.enum(["spec", "rule"]), storedId: text.optional() }),
  warnings: z.object({ entry }),
  samples: z.object({ entry }),
  preview: z.object({ entry, key: text }),
  impact: change,
  save: change.extend({ revision: text.optional(), sent: z.array(entry).optional() }),
  backfill: z.object({ id: text, after: text.optional() }),
  specFailures: z.object({ id: text }),
  runningBackfills: z.object({}),
};

async function jsonOf(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  // Read to its end even when it is too long, or the reply would be lost with the connection.
  for await (const chunk of request) {
    bytes += chunk.length;
    if (bytes <= MB) chunks.push(chunk);
  }
  if (bytes > MB) throw new Refused(413, "The request is over 1MB.");
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refused(400, "The request is not JSON.");
  }
}

type Route = (asked: { request: IncomingMessage; query: URLSearchParams; signal: AbortSignal }) => Promise<Reply>;

export function createRouter(renditor: RenditorClient, token: string, stopped: AbortSignal): RequestListener {
  const connection = connectionOf(renditor);
  const handlers: Handlers = {
    ...imageCalls(renditor, connection),
    ...editCalls(renditor, connection),
    ...removalCalls(renditor, connection),
    ...reviewCalls(renditor, connection, stopped),
    ...uploadCalls(renditor),
    ...recordCalls(renditor, connection),
    ...previewCalls(renditor, connection),
  };

  const routeOf =
    <Name extends CallName>(name: Name): Route =>
    async ({ request, signal }) => {
      const input = INPUTS[name].safeParse(await jsonOf(request));
      if (!input.success) throw new Refused(400, z.prettifyError(input.error));
      return json(await handlers[name](input.data, signal));
    };

  const routes = new Map<string, Route>([
    ["GET /", async () => shell(token)],
    ["GET /page.js", script],
    ["GET /page.css", styles],
    ["GET /picture", ({ query, signal }) => picture(connection, query, signal)],
    ["GET /rendition", ({ query }) => rendition(connection, query)],
    ["POST /upload", async ({ request, query }) => json(await uploadFile(renditor, request, query))],
    ["POST /replace", async ({ request, query }) => json(await replaceFile(renditor, request, query))],
    ["POST /original", ({ query }) => download(connection, query)],
    ...(Object.keys(INPUTS) as CallName[]).map((name) => [`POST /api/${name}`, routeOf(name)] as const),
  ]);

  return async (request, response) => {
    const { path, query } = targetOf(request);
    const route = routes.get(`${request.method} ${path}`);
    if (!route) throw new Refused(404, "There is nothing at this address.");
    const abandoned = new AbortController();
    response.once("close", () => abandoned.abort());
    try {
      send(response, await route({ request, query, signal: abandoned.signal }));
    } catch (error) {
      throw inPlainWords(error, connection, path.slice(path.lastIndexOf("/") + 1));
    }
  };
}
