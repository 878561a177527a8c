import type { Limits } from "../specs/limits.ts";

/** Every name in a deployment. Functions get them from their environment, and clients from the stack's outputs. */
export const RESOURCES = {
  uploadsBucket: "the bucket to upload to",
  renditionsBucket: "the bucket that renditions are written to",
  privateBucket: "the bucket that private renditions are written to",
  quarantineBucket: "the bucket that rejected uploads are moved to, where a rule asks for it",
  specsTable: "the table of specs and rules",
  imagesTable: "the table with a record for each upload",
  jobsTable: "the table with the progress of backfills",
  hashesTable: "the table by which processed masters are recognised when they are copied",
  topicArn: "the topic that events are published to",
  createdQueueUrl: "the queue of uploads",
  removedQueueUrl: "the queue of deletions",
  backfillQueueUrl: "the queue of backfills and sweeps",
  fetchQueueUrl: "the queue of URLs to fetch",
  reviewQueueUrl: "the queue that takes reviewers' decisions",
  purgeQueueUrl: "the queue of CDN invalidations",
  createdDeadLettersUrl: "uploads whose retries ran out",
  removedDeadLettersUrl: "deletions whose retries ran out",
  backfillDeadLettersUrl: "backfill work whose retries ran out",
  fetchDeadLettersUrl: "URLs whose retries ran out",
  reviewDeadLettersUrl: "decisions that could not be read, or whose retries ran out",
  purgeDeadLettersUrl: "CDN invalidations whose retries ran out",
  specsDeadLettersUrl: "changes to the specs table whose retries ran out",
  cdnUrl: "the address that renditions are served from",
  distributionId: "the CloudFront distribution",
  signingSecretArn: "the secret that signs one-off thumbnail URLs",
  signingKeyArn: "the secret with the private key that signs the URLs of private renditions",
  signingKeyId: "the ID by which CloudFront knows that key",
  originSecretArn: "the secret by which the on-demand function knows the CDN's requests",
} as const;

export type ResourceName = keyof typeof RESOURCES;

type CdnResource =
  | "cdnUrl"
  | "distributionId"
  | "signingSecretArn"
  | "signingKeyArn"
  | "signingKeyId"
  | "originSecretArn"
  | "purgeQueueUrl"
  | "purgeDeadLettersUrl";

/** A stack from before review has neither. */
type ReviewResource = "reviewQueueUrl" | "reviewDeadLettersUrl";

/** A deployment, as a client finds it. */
export type Deployment = Record<Exclude<ResourceName, CdnResource | ReviewResource>, string> &
  Partial<Record<CdnResource | ReviewResource, string>> & {
    region: string;
    limits: Limits;
    uploadPrefixes?: readonly string[];
  };

/** `uploadsBucket` is in `RENDITOR_UPLOADS_BUCKET`. */
export const variableOf = (name: ResourceName | "settings"): string =>
  `RENDITOR_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;

export type OutputName = ResourceName | "limits" | "uploadPrefixes";

/**
 * An output's description opens with this. Clients find outputs by it, since a construct inside someone's own stack
 * can't choose its outputs' names. The `limits` and `uploadPrefixes` outputs hold JSON.
 */
export const outputLabelOf = (name: OutputName): string => `Renditor ${name}:`;

/** Where a local endpoint serves its {@link Deployment}, as JSON. No bucket can have this name. */
export const LOCAL_DEPLOYMENT_PATH = "/_renditor/deployment";

/** The JSON in `RENDITOR_SETTINGS`. */
export interface Settings {
  limits: Limits;
  /** Whether the HEIC decoder is shipped. */
  heic: boolean;
  /** The folders of the uploads bucket to take. Absent, all of it. */
  uploadPrefixes?: readonly string[];
  /** How long the uploads bucket keeps old versions. It is `unknown` for a bucket that someone else configures. */
  historyDays?: number | "unknown";
  /** For local use alone: lets `fetchUrls` reach loopback and private addresses. */
  allowPrivateUrls?: boolean;
}

/** How often a queue delivers a message before it becomes a dead letter. */
export const MOST_DELIVERIES = 6;

/** The metadata entry that marks a rendition as ours. It holds the source's key, in base64url. */
export const SOURCE_MARK = "renditor-source";
