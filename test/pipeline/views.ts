/** Plain data for the two deciders. */
import { policyInForce } from "../../functions/rules/cascade.ts";
import { DEFAULT_LIMITS } from "../../functions/specs/limits.ts";
import { blankState } from "../../functions/storage/image-state.ts";
import { readCatalog } from "../support/catalog.ts";

export const NOW = Date.parse("2026-12-01T12:00:00Z");
export const KEY = "photos/a.png";
export const STAGED = `.renditor/staged/${KEY}`;
export const FACTS = { bytes: 900, format: "png", width: 64, height: 48, frames: 1, mode: "rgb", hasAlpha: false };

export const uploadOf = (more = {}) => ({
  ...{ key: KEY, etag: "e1", bytes: 900, modifiedAt: NOW - 5000, metadata: {}, tagged: false, headers: {} },
  ...more,
});

/** A record that describes the upload. */
export function imageOf(upload, ledger = {}, record = {}) {
  const blank = blankState(upload.key, NOW);
  return {
    record: { ...blank.record, etag: upload.etag, bytes: upload.bytes, ...record },
    ledger: { ...blank.ledger, ...ledger },
  };
}

export function viewOf({ records = [], upload = uploadOf(), image = blankState(upload.key, NOW), ...rest }) {
  const catalog = readCatalog(records);
  const policy = policyInForce(catalog, upload.key);
  return { image, upload, catalog, policy, readCatalog, limits: DEFAULT_LIMITS, now: NOW, ...rest };
}
