import { arnFor } from "./binding.ts";

const S3_ACTIONS = {
  GetObject: ["GetObject"],
  HeadObject: ["GetObject"],
  GetObjectTagging: ["GetObjectTagging"],
  PutObject: ["PutObject"],
  PostObject: ["PutObject"],
  CopyObject: ["PutObject"],
  CreateMultipartUpload: ["PutObject"],
  UploadPart: ["PutObject"],
  CompleteMultipartUpload: ["PutObject"],
  AbortMultipartUpload: ["AbortMultipartUpload"],
  DeleteObject: ["DeleteObject"],
  DeleteObjects: ["DeleteObject"],
  ListObjectsV2: [],
};
const BUCKET_ACTIONS = { ListObjectVersions: "ListBucketVersions", GetBucketVersioning: "GetBucketVersioning" };
/** A call that names a version needs a right of its own. */
const forVersion = (action, versionId) => (versionId ? action.replace("Object", "ObjectVersion") : action);
// Without ListBucket, S3 answers a read of a missing key with 403.
const NEED_LISTING = ["ListObjectsV2", "GetObject", "HeadObject"];

function s3Rights({ operation, bucket, headers, copySource, versionId }) {
  if (BUCKET_ACTIONS[operation]) return [`s3:${BUCKET_ACTIONS[operation]} ${arnFor(bucket)}`];
  if (!S3_ACTIONS[operation]) throw new Error(`The rights that S3's ${operation} needs are not listed.`);
  const onObjects = (action, name = bucket) => `s3:${action} ${arnFor(name)}/*`;
  const copiesTags = copySource && headers["x-amz-tagging-directive"] !== "REPLACE";
  const copiesAnnotations = copySource && headers["x-amz-object-annotation-directive"] !== "EXCLUDE";
  return [
    ...S3_ACTIONS[operation].map((action) => onObjects(forVersion(action, versionId))),
    NEED_LISTING.includes(operation) && `s3:ListBucket ${arnFor(bucket)}`,
    headers["if-match"] && onObjects("GetObject"),
    (headers["x-amz-tagging"] || copiesTags) && onObjects("PutObjectTagging"),
    copySource && onObjects(forVersion("GetObject", copySource.versionId), copySource.bucket),
    copiesTags && onObjects(forVersion("GetObjectTagging", copySource.versionId), copySource.bucket),
    copiesAnnotations && onObjects("GetObjectAnnotation", copySource.bucket),
    copiesAnnotations && onObjects("PutObjectAnnotation"),
  ].filter(Boolean);
}

/** The rights, each as `action resource`, that AWS demands for a call as `describeCall` names it. */
export function rightsFor(call) {
  const { service, operation } = call;
  if (service === "s3") return s3Rights(call);
  const index = call.input?.IndexName ? `/index/${call.input.IndexName}` : "";
  if (service === "dynamodb") return [`dynamodb:${operation} ${arnFor(call.table)}${index}`];
  if (service === "sqs") return [`sqs:${operation.replace(/Batch$/, "")} ${arnFor(call.queueUrl)}`];
  return [`${service}:${operation} ${call.topicArn ?? call.secretId ?? call.arn}`];
}
