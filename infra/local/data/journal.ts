/**
 * A folder that keeps a local deployment's data. Each change is appended to one file before it is acknowledged, so a
 * process that is killed loses at most a last line that nobody was told of. Objects' bodies lie beside it, by hash.
 */
import { createHash } from "node:crypto";
import {
  appendFileSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { linesOf } from "./lines.ts";

export type JournalEntry =
  /** A version. With `deletedAt` it is a delete marker, and with neither that nor `object` it was deleted. */
  | {
      type: "object";
      bucket: string;
      key: string;
      /** Older folders have none, which is the null version. */
      versionId?: string;
      object?: Record<string, unknown>;
      body?: string;
      tags?: string;
      deletedAt?: string;
    }
  | { type: "versioning"; bucket: string; enabled: boolean }
  /** A request to DynamoDB. */
  | { type: "write"; operation: string; input: string }
  /** With no `body`, the message was deleted. */
  | { type: "message"; id: string; queue: string; body?: string }
  | { type: "secret"; name: string; value: string };

export interface Journal {
  /** Read from the file at each pass, because a long run leaves more than memory holds. */
  readonly entries: Iterable<JournalEntry>;
  /** The types of the entries that earlier runs left. */
  readonly types: ReadonlySet<JournalEntry["type"]>;
  append(entry: JournalEntry): void;
  /** Starts afresh from these entries, and deletes the bodies that they don't name. */
  replace(entries: readonly JournalEntry[]): void;
  /** Gives the body's name. */
  writeBody(body: Uint8Array): string;
  readBody(name: string): Buffer;
  close(): void;
}

/** The folder can't be used. The message says why. */
export class DataError extends Error {
  override name = "DataError";
}

const HEADER = JSON.stringify({ renditor: "local data", version: 1 });

function isRunning(pid: number): boolean {
  try {
    return (
      pid > 0 &&
      process.kill(pid, 0) &&
      !/\) Z /.test(existsSync(`/proc/${pid}`) ? readFileSync(`/proc/${pid}/stat`, "utf8") : "")
    );
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function lock(folder: string, file: string): void {
  const holder = existsSync(file) ? Number(readFileSync(file, "utf8")) : 0;
  // In a container, the process that was killed may have had this one's id.
  if (holder !== process.pid && isRunning(holder)) {
    throw new DataError(
      `${folder} is in use by process ${holder}. Stop it, or if it is not \`renditor dev\`, delete ${file}.`,
    );
  }
  writeFileSync(file, String(process.pid));
}

function* readEntries(file: string): Generator<JournalEntry> {
  if (!existsSync(file)) return;
  let number = 0;
  for (const line of linesOf(file)) {
    if (number === 0 && line.trim() !== HEADER) break;
    if (++number === 1) continue;
    try {
      yield JSON.parse(line);
    } catch {
      throw new DataError(`Line ${number} of ${file} is damaged. Remove that line, or use another folder.`);
    }
  }
  if (number === 0) throw new DataError(`${file} was not written by this version of Renditor. Use another folder.`);
}

/** A file is there whole or not at all. */
function writeWhole(file: string, pieces: Iterable<string | Uint8Array>): void {
  const descriptor = openSync(`${file}.part`, "w", 0o600);
  try {
    for (const piece of pieces) writeFileSync(descriptor, piece);
  } finally {
    closeSync(descriptor);
  }
  renameSync(`${file}.part`, file);
}

const lineOf = (entry: JournalEntry) => `${JSON.stringify(entry)}\n`;

function* contentOf(entries: readonly JournalEntry[]): Generator<string> {
  yield `${HEADER}\n`;
  for (const entry of entries) yield lineOf(entry);
}

export function openJournal(folder: string): Journal {
  const [file, bodies, lockFile] = ["renditor.jsonl", "renditor-objects", "renditor.lock"].map((name) =>
    join(folder, name),
  ) as [string, string, string];
  try {
    mkdirSync(bodies, { recursive: true });
  } catch (cause) {
    throw new DataError(`${folder} can't be used as a folder (${(cause as NodeJS.ErrnoException).code}).`, { cause });
  }
  // This pass also refuses a damaged file before anything is changed.
  const types = new Set<JournalEntry["type"]>();
  for (const { type } of readEntries(file)) types.add(type);
  lock(folder, lockFile);

  return {
    entries: { [Symbol.iterator]: () => readEntries(file) },
    types,
    append: (entry) => appendFileSync(file, lineOf(entry)),
    replace(kept) {
      writeWhole(file, contentOf(kept));
      const named = new Set(kept.map((entry) => entry.type === "object" && entry.body));
      for (const name of readdirSync(bodies))
        if (/^[\da-f]{64}(\.part)?$/.test(name) && !named.has(name)) rmSync(join(bodies, name));
    },
    writeBody(body) {
      const name = createHash("sha256").update(body).digest("hex");
      if (!existsSync(join(bodies, name))) writeWhole(join(bodies, name), [body]);
      return name;
    },
    readBody(name) {
      if (!existsSync(join(bodies, name)))
        throw new DataError(`${join(bodies, name)} is missing. Put it back, or use another folder.`);
      return readFileSync(join(bodies, name));
    },
    close: () => rmSync(lockFile, { force: true }),
  };
}

/** The last entry of a type for each thing. */
export function latestOf<Type extends JournalEntry["type"]>(
  entries: Iterable<JournalEntry>,
  type: Type,
  idOf: (entry: Extract<JournalEntry, { type: Type }>) => string,
): Extract<JournalEntry, { type: Type }>[] {
  const isOfType = (entry: JournalEntry): entry is Extract<JournalEntry, { type: Type }> => entry.type === type;
  const latest = new Map<string, Extract<JournalEntry, { type: Type }>>();
  for (const entry of entries) if (isOfType(entry)) latest.set(idOf(entry), entry);
  return [...latest.values()];
}
