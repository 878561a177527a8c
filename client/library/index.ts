/** `renditor`: the client library. It loads sharp on first use, and never loads the CDK or the emulators. */
export type { Drift, Revision } from "../../functions/pipeline/for-clients.ts";
export type { CheckedRecord } from "../../functions/specs/check.ts";
export type { Edits } from "../../functions/specs/edits.ts";
export type { OutputFormat, SourceFormat } from "../../functions/specs/formats.ts";
export type { Issue } from "../../functions/specs/hand-typed.ts";
export type {
  Details,
  ImageError,
  ImageEvent,
  ImageRecord,
  ImageStatus,
  Rendition,
} from "../../functions/specs/image-record.ts";
export type { Limits } from "../../functions/specs/limits.ts";
export type { ThumbnailOptions } from "../../functions/specs/one-off.ts";
export type { Deployment } from "../../functions/storage/deployment.ts";
export type { JobProgress } from "../../functions/storage/jobs-table.ts";
export type { JobsClient, RenditorClient, SpecsClient } from "./client.ts";
export { connect } from "./connect.ts";
export type { ConnectOptions } from "./connection/connection.ts";
export type { AddressOptions } from "./delivery/addresses.ts";
export type { FileChoice } from "./delivery/files.ts";
export type { SigningOptions } from "./delivery/signer.ts";
export type { EraseOptions } from "./erasure/erase.ts";
export type { ErasureCounts, ErasureReceipt } from "./erasure/receipt.ts";
export type { ErasureScope } from "./erasure/scope.ts";
export type { ErrorCode } from "./error.ts";
export type { RestoreOptions } from "./history/restore.ts";
export type { Restoration, RestorationReport, RestoreAllOptions } from "./history/restore-all.ts";
export type { Version } from "./history/versions.ts";
export type { RenditionFile } from "./offline/rehearse.ts";
export { type RenderedImage, type RenderOptions, render } from "./offline/render.ts";
export type { GenerateOptions, JobRef, JobWaitOptions } from "./operations/jobs.ts";
export type { QueueName, QueueState, Redriven, RedriveOptions } from "./operations/queues.ts";
export type { Removal, RemoveOptions } from "./operations/remove.ts";
export type { RevalidateOptions, RevalidationReport, SweepOptions, SweepReport } from "./operations/surveys.ts";
export type { WaitOptions } from "./polling.ts";
export type { ImagePage, ListOptions } from "./records/list.ts";
export type { ApproveOptions, RejectOptions } from "./review/decide.ts";
export type { Change } from "./specs/changes.ts";
export type { Effect, PlannedChange, PlanOptions } from "./specs/counts.ts";
export type { Exposure } from "./specs/exposure.ts";
export type { CustomProcessors, ProcessorCallInput, RecordInput, RuleInput, SpecInput } from "./specs/inputs.ts";
export type { Preview } from "./specs/preview.ts";
export type { KeyRules } from "./specs/rules-for.ts";
export type { AppliedChange } from "./specs/table.ts";
export type { ImageChanges } from "./upload/edit.ts";
export type { EditsInput } from "./upload/edit-marks.ts";
export type { UploadInput } from "./upload/input.ts";
export type { MoveOptions } from "./upload/move.ts";
export type { PresignedUpload, PresignOptions } from "./upload/presign.ts";
export type { UploadOptions, UploadReceipt } from "./upload/upload.ts";
export type { ValidateOptions, Validation } from "./upload/validate.ts";
export type { UploadRef } from "./upload/wait.ts";
export * from "./url.ts";
