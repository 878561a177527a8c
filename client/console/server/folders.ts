import type { Connection } from "../../library/connection/connection.ts";
import { foldersAt } from "../../library/folders.ts";

const MAX_FOLDERS = 24;
const MAX_CALLS = 20;

export async function foldersToShow(connection: Connection, prefix: string, signal: AbortSignal): Promise<string[]> {
  const wantsMore = (found: readonly string[], calls: number) =>
    found.length < MAX_FOLDERS && calls < MAX_CALLS && !signal.aborted;
  return (await foldersAt(connection, prefix, wantsMore)).slice(0, MAX_FOLDERS);
}
