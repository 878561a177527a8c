import pLimit from "p-limit";
import type { ImageRecord } from "../../../functions/specs/image-record.ts";
import type { RenditorClient } from "../../library/index.ts";
import type { EditsInput } from "../../library/upload/edit-marks.ts";
import { type CommonOptions, open } from "../connection.ts";
import { markFailed, messageOf, stopsEverything } from "../errors.ts";
import { bytesOf, describeImage, failedRecord, isTroubled, NO_RENDITIONS, tally } from "../images.ts";
import { findInputs, type Input } from "../inputs.ts";
import { asTemplate } from "../templates.ts";
import { print, printJson } from "../terminal/output.ts";
import { withProgress } from "../terminal/progress.ts";
import { shellWord } from "../terminal/text.ts";
import { keyGiver } from "../upload-keys.ts";

interface UploadOptions extends CommonOptions, EditsInput {
  to?: string;
  key?: string;
  staged?: boolean;
  wait?: boolean;
  timeout?: number;
  ifExists: "overwrite" | "rename" | "fail";
  metadata?: Record<string, string>;
}

const UPLOADS_AT_ONCE = 6;
const WAITS_AT_ONCE = 16;

const NO_MATCH = [NO_RENDITIONS, "To upload to another key, use --to or --key."];
const REPLACED = "An upload replaces the object at its key even if it is rejected. Use --staged to keep the old image.";

const isUrl = (text: string) => /^https?:\/\//i.test(text);

/** A URL may carry credentials, in front or in its query. */
const withoutSecrets = (url: string) => url.replace(/\/\/[^/]*@/, "//").replace(/[?#].*/s, "");

/** Whether the upload is aimed at a key that may hold an image, and is written there before it is checked. */
const mayReplace = ({ key, staged, ifExists }: UploadOptions) =>
  key !== undefined && !key.replaceAll("{{", "").includes("{uuid}") && !staged && ifExists === "overwrite";

/** A last path that doesn't exist may be meant as the destination, as with `cp`. */
function destinationHint(source: Input | string, paths: readonly string[], { key, to }: UploadOptions): string {
  if (typeof source === "string" || !source.isMissing || key || to) return "";
  if (paths.length < 2 || source.path !== paths.at(-1)) return "";
  const word = shellWord(source.path);
  return source.path.endsWith("/")
    ? ` To upload to that folder, use --to ${word}.`
    : ` To upload to that key, use --key ${word}.`;
}

function sender(
  renditor: RenditorClient,
  { to: prefix, key: template, ifExists, metadata, staged, crop, focus, rotate }: UploadOptions,
) {
  const giveKey = keyGiver(template, prefix ?? "", ifExists === "overwrite");
  return async (source: Input | string) => {
    if (typeof source !== "string" && source.error) throw new Error(`${source.path}: ${source.error}.`);
    const input = typeof source === "string" ? { url: source } : { path: source.path };
    return renditor.upload(input, {
      key: asTemplate(await giveKey(source)),
      ifExists,
      metadata,
      staged,
      edits: { crop, focus, rotate },
    });
  };
}

export async function upload(paths: string[], options: UploadOptions): Promise<void> {
  const { to = "", json, wait, timeout: timeoutSeconds } = options;
  const sources = [...(await findInputs(paths.filter((path) => !isUrl(path)))), ...new Set(paths.filter(isUrl))];
  if (sources.length === 0) throw new Error(`There are no files in ${paths.join(", ")}.`);
  const renditor = await open(options);
  const send = sender(renditor, options);
  const [uploading, waiting] = [pLimit(UPLOADS_AT_ONCE), pLimit(WAITS_AT_ONCE)];

  function showRecord(record: ImageRecord): string {
    if (isTroubled(record)) markFailed();
    if (json) printJson(record);
    else print(...describeImage(record, NO_MATCH));
    return record.status;
  }

  async function uploadOne(source: Input | string): Promise<string> {
    let id = typeof source === "string" ? withoutSecrets(source) : to + source.key;
    try {
      const sent = await uploading(() => send(source));
      id = sent.key;
      if (wait) return showRecord(await waiting(() => renditor.waitFor(sent, { timeoutSeconds })));
      const status = sent.staged ? "staged" : "uploaded";
      if (json) printJson({ id, status, etag: sent.etag, bytes: sent.bytes });
      else print(`${status.padEnd(8)}  ${id}  (${bytesOf(sent)})`);
      return status;
    } catch (error) {
      if (stopsEverything(error)) throw error;
      return showRecord(failedRecord(id, messageOf(error) + destinationHint(source, paths, options)));
    }
  }

  const outcomes: string[] = [];
  await withProgress("Uploading", (report) =>
    Promise.all(sources.map(async (source) => report(outcomes.push(await uploadOne(source)), sources.length))),
  );
  if (!json && outcomes.length > 1) print(`${tally(outcomes)}.`);
  if (!json && outcomes.includes("rejected") && mayReplace(options)) print(REPLACED);
}
