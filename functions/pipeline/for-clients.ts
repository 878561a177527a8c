/** All that `client/` uses of the pipeline. The linter allows it no other way in. */

// Writing an upload, and asking for work.
export { fitsInMetadata, isOwnMark, KEEPS_TARGET_MARK } from "./admission/marks.ts";
// Reading a record.
export { isAccepted } from "./admission/outcome.ts";
export { fallbackKeyOf } from "./admission/staging.ts";
export { isIn, isMaster } from "./admission/state.ts";
// Finding out what the pipeline would do, with no write.
export type { Drift } from "./jobs/drift.ts";
export { type FileForecast, forecastFiles } from "./jobs/forecast.ts";
export { uploadsUnder } from "./jobs/listings.ts";
export { type Revision, reviseVerdict } from "./jobs/revalidation.ts";
export { substanceOf, touchedBy } from "./jobs/spec-changes.ts";
export { makeUpForLostEdits, specJobId, startGenerating } from "./jobs/start.ts";
export { surveyDrift } from "./jobs/sweep.ts";
export type { Request } from "./messages.ts";
// Running it in the client's own process.
export { allOf, inParallel } from "./parallel.ts";
export type { JobBoard, Pipeline, Reader } from "./pipeline.ts";
export { reconcile } from "./reconcile.ts";
export { describes, hasExpired, isBusy, outlivesSource } from "./record/state.ts";
