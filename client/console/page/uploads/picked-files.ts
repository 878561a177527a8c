/** Turns what someone drops or picks into things to upload. */
import { isClutter } from "../../../../functions/intake/entry-names.ts";

/** `name` is a file's path below the folder that was dropped, or a URL. */
export interface PickedFile {
  name: string;
  file?: File;
  /** Why it could not be read or sent, or has no verdict. */
  error?: string;
}

export const pickedFrom = (files: Iterable<File>): PickedFile[] =>
  [...files].map((file) => ({ name: file.name, file }));

// The page's own addresses hold the token, and must never reach the bucket.
const isForeignUrl = (text: string) => /^https?:\/\//i.test(text) && !text.startsWith(`${location.origin}/`);

const pickedLinks = (text: string): PickedFile[] =>
  text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(isForeignUrl)
    .map((name) => ({ name }));

/** macOS may give accents as separate characters, which would make a second folder that looks the same. */
const pathOf = (entry: FileSystemEntry) => entry.fullPath.slice(1).normalize("NFC");

const pickedUnder = (entry: FileSystemEntry): Promise<PickedFile[]> =>
  read(entry).catch((error: DOMException) => [{ name: pathOf(entry), error: error.message }]);

async function read(entry: FileSystemEntry): Promise<PickedFile[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((...settle) => (entry as FileSystemFileEntry).file(...settle));
    return [{ name: pathOf(entry), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const picked: PickedFile[] = [];
  // A folder is read in batches, until one is empty.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((...settle) => reader.readEntries(...settle));
    if (batch.length === 0) return picked;
    for (const child of batch) if (!isClutter(child.name)) picked.push(...(await pickedUnder(child)));
  }
}

export const mayHoldFiles = (data: DataTransfer | null): data is DataTransfer =>
  data?.types.some((type) => type === "Files" || type === "text/uri-list") ?? false;

/** Must be called during the event: the browser empties `data` afterwards. */
export async function droppedFiles(data: DataTransfer): Promise<PickedFile[]> {
  if (data.files.length === 0) return pickedLinks(data.getData("text/uri-list"));
  const entries = [...data.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(({ isDirectory }) => isDirectory)) return pickedFrom(data.files);
  return (await Promise.all(entries.map(pickedUnder))).flat();
}
