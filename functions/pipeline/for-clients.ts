/** All that `client/` uses of the pipeline. The linter allows it no other way in. */

// Writing an upload, and asking for work.
export {
  fitsInMetadata,
  isOwnMark,
  KEEPS_TARGET_MARK,
  MASTER_MARK,
  MOVED_FROM_MARK,
  RESTORED_MARK,
} from "./admission/marks.ts";
// Reading a record.
export { isAccepted } from "./admission/outcome.ts";
export { fallbackKeyOf } from "./admission/staging.ts";
export { isIn, isMaster } from "./admission/state.ts";
// Running it in the client's own process.
export { eraseUnderLease } from "./deletion/erase.ts";
// Finding out what the pipeline would do, with no write.
export type { Drift } from "./jobs/drift.ts";
export { type FileForecast, forecastFiles } from "./jobs/forecast.ts";
export { uploadsUnder } from "./jobs/listings.ts";
export { type Revision, reviseVerdict } from "./jobs/revalidation.ts";
export { substanceOf, touchedBy } from "./jobs/spec-changes.ts";
export { makeUpForLostEdits, specJobId, startGenerating } from "./jobs/start.ts";
export { surveyDrift } from "./jobs/sweep.ts";
export type { Request, ReviewMessage } from "./messages.ts";
export { allOf, inParallel } from "./parallel.ts";
export type { JobBoard, Pipeline, Reader, Writer } from "./pipeline.ts";
export { reconcile } from "./reconcile.ts";
export { describes, hasExpired, isBusy, outlivesSource, showsMetadataOf } from "./record/state.ts";
