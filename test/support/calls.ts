const S3_OBJECT = { GET: "GetObject", HEAD: "HeadObject", PUT: "PutObject", DELETE: "DeleteObject" };
const TAGGING = { GET: "GetObjectTagging", PUT: "PutObjectTagging", DELETE: "DeleteObjectTagging" };

function s3Operation(method, key, query, copies) {
  if (!key) {
    if (method === "POST") return query.has("delete") ? "DeleteObjects" : "PostObject";
    if (query.has("versions")) return "ListObjectVersions";
    if (query.has("versioning")) return method === "GET" ? "GetBucketVersioning" : "PutBucketVersioning";
    return { GET: "ListObjectsV2", HEAD: "HeadBucket" }[method] ?? `${method} bucket`;
  }
  if (query.has("tagging")) return TAGGING[method];
  if (query.has("uploads")) return "CreateMultipartUpload";
  if (query.has("uploadId")) {
    const part = copies ? "UploadPartCopy" : "UploadPart";
    return { PUT: part, POST: "CompleteMultipartUpload", DELETE: "AbortMultipartUpload", GET: "ListParts" }[method];
  }
  return copies ? "CopyObject" : S3_OBJECT[method];
}

function splitPath(path) {
  const [, bucket, key] = /^\/?([^/]*)\/?(.*)$/s.exec(path);
  return { bucket, key };
}

function deletedBy(xml) {
  const entries = xml.match(/<Object>.*?<\/Object>/gs) ?? [];
  const each = (name) => entries.map((entry) => new RegExp(`<${name}>([^<]*)`).exec(entry)?.[1]);
  return { keys: each("Key"), ...(xml.includes("<VersionId>") && { versionIds: each("VersionId") }) };
}

function copySourceOf(header) {
  const [path, versionId] = header.split("?versionId=");
  return { ...splitPath(decodeURIComponent(path)), ...(versionId && { versionId }) };
}

/**
 * Names an AWS request: `{ function, service, operation }` and, as they apply, `bucket`, `table`, `queueUrl`, `topicArn`,
 * `secretId`, `key` (an object's, or an item's id), `versionId`, `keys` (of a bulk delete, with `versionIds` in the same
 * order if it names any), `copySource`, `headers` and `input`.
 * `function` is the request's access key, which the local pipeline sets to the function's name.
 */
export function describeCall({ method, url, headers, body }) {
  const caller = { function: /Credential=([^/]*)/.exec(headers.authorization ?? "")?.[1] };
  const [api, operation] = (headers["x-amz-target"] ?? "").split(".");
  if (api.startsWith("DynamoDB")) {
    const table = body.TableName ?? Object.keys(body.RequestItems ?? {})[0];
    return { ...caller, service: "dynamodb", operation, table, key: (body.Key ?? body.Item)?.id?.S, input: body };
  }
  if (api === "AmazonSQS") return { ...caller, service: "sqs", operation, queueUrl: body.QueueUrl, input: body };
  if (api === "secretsmanager") return { ...caller, service: api, operation, secretId: body.SecretId };
  if (body?.Action) return { ...caller, service: "sns", operation: body.Action, topicArn: body.TopicArn, input: body };

  const [path, search] = url.split("?");
  const query = new URLSearchParams(search);
  const { bucket, key } = splitPath(decodeURIComponent(path));
  const source = headers["x-amz-copy-source"];
  return {
    ...caller,
    service: "s3",
    operation: s3Operation(method, key, query, Boolean(source)),
    bucket,
    key: key || undefined,
    ...(query.has("versionId") && { versionId: query.get("versionId") }),
    headers,
    ...(source && { copySource: copySourceOf(source) }),
    ...(query.has("delete") && deletedBy(String(body))),
  };
}
