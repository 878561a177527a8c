/** A URL may work only once, so what was downloaded must be stored even if its upload was edited meanwhile. */
import assert from "node:assert/strict";
import { downloadsOriginal } from "./moments.ts";
import { LINK_TO_A } from "./uploads.ts";

export async function editDuringDownload(world, user, key, metadata) {
  const readsLink = (call) => call.function === "fetch-url" && call.key === key && downloadsOriginal(call);
  await user.upload(key, LINK_TO_A);
  const worker = await world.reach(readsLink);
  if (!worker || !(await world.original(key))?.body.equals(LINK_TO_A.bytes)) return;
  await worker.step((await worker.nextCalls()).find(readsLink));
  // Its next call comes when the download has ended.
  await worker.nextCalls();
  await user.editMetadata(key, metadata);
  await worker.finish();
  const stored = await world.original(key);
  assert.ok(stored?.body.equals(LINK_TO_A.target.bytes), `A download is lost: ${key} was edited while it ran`);
  assert.equal(stored.metadata.w, metadata.w, `${key} has lost its metadata`);
}
