/** What each `grant…` method allows: the calls of the client library and the CLI. */
import { READ_OBJECTS } from "../wiring.ts";
import type { Rights } from "./resources.ts";

const LIST = ["s3:ListBucket"];
const GET = ["dynamodb:GetItem"];
const SCAN = ["dynamodb:Scan"];
const READ_RECORDS = [...GET, "dynamodb:BatchGetItem", ...SCAN];
const FEED = ["sqs:SendMessage", "sqs:GetQueueAttributes"];
const DRAIN = ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes"];

// A move is a copy, which takes the tags along.
const COPY_TAGS = ["s3:GetObjectTagging", "s3:PutObjectTagging"];

const HAS_HISTORY = ["s3:GetBucketVersioning"];
const LIST_HISTORY = [...HAS_HISTORY, "s3:ListBucketVersions"];
const READ_HISTORY = [...LIST_HISTORY, "s3:GetObjectVersion", "s3:GetObjectVersionTagging"];

export const UPLOAD: Rights = {
  uploadsBucket: [
    ...READ_OBJECTS,
    "s3:PutObject",
    "s3:AbortMultipartUpload",
    "s3:DeleteObject",
    ...COPY_TAGS,
    ...READ_HISTORY,
  ],
  // `remove` says whether a quarantined copy stays.
  quarantineBucket: LIST,
  imagesTable: GET,
  specsTable: SCAN,
  removedQueueUrl: ["sqs:SendMessage"],
};

export const READ: Rights = {
  uploadsBucket: [...LIST, ...LIST_HISTORY],
  renditionsBucket: READ_OBJECTS,
  privateBucket: READ_OBJECTS,
  imagesTable: READ_RECORDS,
  specsTable: SCAN,
  signingSecretArn: ["secretsmanager:GetSecretValue"],
  signingKeyArn: ["secretsmanager:GetSecretValue"],
};

export const MANAGE_SPECS: Rights = {
  // A plan counts the uploads that an edit touches and reads their records, and a preview draws one.
  uploadsBucket: [...READ_OBJECTS, ...HAS_HISTORY],
  // Only a scan finds the detached images that an edit of `access` touches.
  imagesTable: ["dynamodb:BatchGetItem", ...SCAN],
  specsTable: [...GET, ...SCAN, "dynamodb:PutItem", "dynamodb:UpdateItem", "dynamodb:DeleteItem"],
  jobsTable: [...GET, ...SCAN],
};

export const OPERATE: Rights = {
  uploadsBucket: [...READ_OBJECTS, "s3:DeleteObject", ...LIST_HISTORY],
  quarantineBucket: LIST,
  renditionsBucket: READ_OBJECTS,
  privateBucket: READ_OBJECTS,
  specsTable: SCAN,
  imagesTable: READ_RECORDS,
  jobsTable: [...GET, ...SCAN, "dynamodb:UpdateItem"],
  hashesTable: ["dynamodb:Query"],
  createdQueueUrl: FEED,
  removedQueueUrl: FEED,
  backfillQueueUrl: FEED,
  fetchQueueUrl: FEED,
  // Sending to it is deciding, which is for `grantReview` alone.
  reviewQueueUrl: ["sqs:GetQueueAttributes"],
  purgeQueueUrl: FEED,
  createdDeadLettersUrl: DRAIN,
  removedDeadLettersUrl: DRAIN,
  backfillDeadLettersUrl: DRAIN,
  fetchDeadLettersUrl: DRAIN,
  reviewDeadLettersUrl: ["sqs:GetQueueAttributes"],
  purgeDeadLettersUrl: DRAIN,
  specsDeadLettersUrl: DRAIN,
};

export const REVIEW: Rights = {
  uploadsBucket: READ_OBJECTS,
  imagesTable: READ_RECORDS,
  specsTable: SCAN,
  reviewQueueUrl: FEED,
  reviewDeadLettersUrl: DRAIN,
};

const DELETE_VERSIONS = ["s3:ListBucketVersions", "s3:DeleteObjectVersion"];
// A locked version is hidden behind a delete marker, and the receipt says until when it is locked.
const LEAVE_LOCKED = ["s3:DeleteObject", "s3:GetObjectVersion", "s3:GetObjectRetention", "s3:GetObjectLegalHold"];

/** The only rights that delete a version. The construct adds a query of the hashes table's index. */
export const ERASE: Rights = {
  uploadsBucket: [...DELETE_VERSIONS, ...LEAVE_LOCKED],
  quarantineBucket: DELETE_VERSIONS,
  renditionsBucket: [...READ_OBJECTS, "s3:DeleteObject"],
  privateBucket: [...READ_OBJECTS, "s3:DeleteObject"],
  imagesTable: [...GET, ...SCAN, "dynamodb:UpdateItem", "dynamodb:PutItem", "dynamodb:DeleteItem"],
  hashesTable: [...SCAN, "dynamodb:DeleteItem"],
  specsTable: SCAN,
  topicArn: ["sns:Publish"],
  purgeQueueUrl: ["sqs:SendMessage"],
};
