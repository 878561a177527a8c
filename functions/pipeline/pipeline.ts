/** What the pipeline's steps are given. Handlers and the client make these from a deployment's names. */
import type { Engine } from "../imaging/contract.ts";
import type { CatalogReader } from "../specs/catalog.ts";
import type { Limits } from "../specs/limits.ts";
import type { HashesTable } from "../storage/hashes-table.ts";
import type { ImagesTable } from "../storage/images-table.ts";
import type { JobsTable } from "../storage/jobs-table.ts";
import type { FileRef } from "../storage/ledger.ts";
import type { Queue } from "../storage/queues.ts";
import type { Renditions } from "../storage/renditions.ts";
import type { SpecsTable } from "../storage/specs-table.ts";
import type { Publish } from "../storage/topic.ts";
import type { Uploads, UploadsBucket } from "../storage/uploads.ts";
import type { BackfillMessage, FetchOrder, PurgeOrder, Request } from "./messages.ts";

export type MetricName =
  | `Images${"Ready" | "Rejected" | "Held" | "Failed" | "Pending" | "Erased"}`
  | `Renditions${"Written" | "Deleted"}`
  | "SpecErrors"
  | "RenderMilliseconds"
  | "OnDemandFailures"
  | "InvalidRecords";

export interface Observer {
  info(message: string, details: Record<string, unknown>): void;
  warn(message: string, details: Record<string, unknown>): void;
  error(message: string, details: Record<string, unknown>): void;
  measure(metric: MetricName, value: number): void;
}

export interface Stores {
  readonly uploads: Uploads;
  /** Keys outside these folders belong to someone else. */
  readonly uploadPrefixes?: readonly string[];
  readonly renditions: Renditions;
  readonly images: ImagesTable;
  readonly specs: SpecsTable;
  readonly hashes: HashesTable;
  readonly now: () => number;
}

/** Enough to tell what would be done, and to do none of it. */
export interface Reader extends Stores {
  readonly readCatalog: CatalogReader;
  readonly limits: Limits;
}

/** Enough to change a record and to delete renditions. It needs no image code. */
export interface Writer extends Stores {
  readonly publish: Publish;
  readonly purgeQueue?: Queue<PurgeOrder>;
  readonly observer: Observer;
}

export interface JobBoard {
  readonly jobs: JobsTable;
  readonly backfillQueue: Queue<BackfillMessage>;
}

/** What only the function that takes uploads' own events has. Without it, no original is ever touched. */
export interface Intake extends JobBoard {
  readonly bucket: UploadsBucket;
  readonly quarantineBucket: string;
  readonly fetchQueue: Queue<FetchOrder>;
}

export interface Pipeline extends Reader, Writer {
  readonly engine: Engine;
  readonly backfillQueue: Queue<BackfillMessage>;
  /** The function behind the CDN has none. */
  readonly createdQueue?: Queue<Request>;
  readonly intake?: Intake;
}

export interface Invocation {
  remainingMs(): number;
  /** If the work fails now, its message becomes a dead letter. */
  readonly isLastDelivery?: boolean;
  /** Other images are being worked on in this process, so a crash can't be blamed on this one. */
  readonly isShared?: boolean;
  /** How long one spec may take on one image. Without it, a slow spec is left unfinished and never blamed. */
  readonly specMs?: number;
  readonly viewer?: Viewer;
}

/** A request to the CDN, for which only some files are rendered. */
export interface Viewer {
  readonly files: readonly FileRef[];
  /** The image had a record, and its lease is not to be taken if that has gone. */
  readonly hasRecord: boolean;
  onLease(): Promise<void>;
  /** Called as each file reaches the bucket. */
  onWritten(key: string): void;
}
