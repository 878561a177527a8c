/** Records every call that the real handlers make, and holds each against its function's synthesized role. */
import { hash } from "node:crypto";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { CreateQueueCommand } from "@aws-sdk/client-sqs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { variableOf } from "../../functions/storage/deployment.ts";
import { runtimeOf } from "../../infra/local/index.ts";
import { contextOf, loadHandler } from "../../infra/local/lambda.ts";
import { listen, stopListening } from "../../infra/local/listen.ts";
import { createHandler as createSpecsWriter } from "../../infra/managed-specs/handler.ts";
import { createHandler as createKeyMaker } from "../../infra/signing-key/handler.ts";
import { FUNCTIONS } from "../../infra/wiring.ts";
import { describeCall } from "../support/calls.ts";
import { startPipeline } from "../support/pipeline.ts";
import { arnFor, bind } from "./lambda/binding.ts";
import { rightsFor } from "./lambda/rights.ts";
import { SCENARIOS } from "./lambda/scenarios.ts";
import { startEmptySecret } from "./lambda/secrets-manager.ts";
import { ourApp } from "./synthesis.ts";

const NAMES = [...Object.keys(FUNCTIONS), "specs-writer", "signing-key-maker"];
const calls = [];
let p;
let stack;
let names;
let isLosingEvents = false;

/** A function is told only what the template tells it, but for its settings, which let it fetch from loopback. */
async function createHandler(name, { env, ...runtime }) {
  const settings = { [variableOf("settings")]: env[variableOf("settings")] };
  const quiet = { POWERTOOLS_LOG_LEVEL: "SILENT", POWERTOOLS_METRICS_DISABLED: "true" };
  const variables = { ...stack.functionNamed(name).variables, ...settings, ...quiet };
  const handler = await loadHandler(name, { ...runtime, env: variables });
  return async (...received) => (isLosingEvents ? undefined : handler(...received));
}

async function invoke(name, event, aws = {}) {
  const runtime = runtimeOf(name, p, {});
  const handler = await createHandler(name, { ...runtime, aws: { ...runtime.aws, ...aws } });
  return handler(event, contextOf(name, p.clock.now));
}

async function losingEvents(act) {
  isLosingEvents = true;
  await act().finally(() => (isLosingEvents = false));
}

beforeAll(async () => {
  const onRequest = (request) => calls.push(describeCall(request));
  p = await startPipeline({ createHandler, onRequest, allowPrivateUrls: true, originAuth: "secretHeader" });
  const { QueueUrl: purgeQueueUrl } = await p.sqs.send(new CreateQueueCommand({ QueueName: "purge" }));
  names = { ...p.deployment, purgeQueueUrl, distributionId: "E1" };
  stack = bind(ourApp({ cdn: true, purgeCdn: true, specs: [], originAuth: "secretHeader" }), names);
});
afterAll(() => p.close());

async function serve(answer) {
  const server = createServer(answer);
  onTestFinished(() => stopListening(server));
  return listen(server, 0);
}

describe("the functions are recorded while", () => {
  test.each(Object.keys(SCENARIOS))("%s", (name) => SCENARIOS[name](p, { invoke, losingEvents }));

  test("the files that those replaced are purged, and CloudFront throttles that", async () => {
    const endpoint = await serve(async (request, response) => {
      const { method, url, headers } = request;
      if (headers["x-amz-target"]) {
        const body = await json(request);
        calls.push(describeCall({ method, url, headers, body }));
        return response.end(JSON.stringify({ MD5OfMessageBody: hash("md5", body.MessageBody) }));
      }
      const arn = `arn:aws:cloudfront::000000000000:${/(distribution\/\w+)\/invalidation$/.exec(url)?.[1]}`;
      calls.push({ function: "purge-cdn", service: "cloudfront", operation: "CreateInvalidation", arn });
      response.writeHead(400).end("<ErrorResponse><Error><Code>Throttling</Code></Error></ErrorResponse>");
    });
    const Records = p.queues.receive(names.purgeQueueUrl, 10);
    expect(Records).not.toEqual([]);
    await invoke("purge-cdn", { Records }, { endpoint });
  });

  test("a deployment writes a spec and the next drops it", async () => {
    const ResponseURL = await serve((_, response) => response.end());
    const credentials = { ...p.aws.credentials, accessKeyId: "specs-writer" };
    const handler = createSpecsWriter({ env: {}, aws: { ...p.aws, credentials } });
    for (const Records of ['[{"id":"managed","source":[]}]', "[]"]) {
      await handler({
        RequestType: "Update",
        ResponseURL,
        ResourceProperties: { TableName: names.specsTable, Records },
      });
    }
    expect(await p.entry("managed")).toBeUndefined();
  });

  test("a deployment makes the signing key", async () => {
    const ResponseURL = await serve((_, response) => response.end());
    const secret = await startEmptySecret();
    const ResourceProperties = { SecretArn: names.signingKeyArn };
    await createKeyMaker({ env: {}, aws: secret.aws })({ RequestType: "Create", ResponseURL, ResourceProperties });
    calls.push(...secret.calls);
  });
});

describe.each(NAMES)("the role of %s", (name) => {
  const granted = () => stack.rightsOf(stack.functionNamed(name).role);
  const needed = () => [...new Set(calls.filter((call) => call.function === name).flatMap(rightsFor))];

  test("allows every call that it made", () => {
    expect(needed()).not.toEqual([]);
    expect(needed().filter((right) => !granted().includes(right))).toEqual([]);
  });

  test("allows nothing else, but what Lambda does for it", () => {
    const ownQueue = arnFor(names[`${FUNCTIONS[name]?.trigger.queue}QueueUrl`]);
    const isLambdas = (right) =>
      /^logs:|^dynamodb:ListStreams |\.StreamArn$/.test(right) ||
      right.endsWith(arnFor(names.specsDeadLettersUrl)) ||
      (right.endsWith(ownQueue) && !right.startsWith("sqs:SendMessage"));
    // It deletes the record that its lease made if the source vanishes between two of its calls.
    const racing = name === "on-demand" ? [`dynamodb:DeleteItem ${arnFor(names.imagesTable)}`] : [];
    expect(granted().filter((right) => !isLambdas(right) && !needed().includes(right))).toEqual(racing);
  });
});

test("only the function that hears an upload's own event may delete it", () => {
  const mayDo = (action) =>
    NAMES.filter((name) =>
      stack.rightsOf(stack.functionNamed(name).role).includes(`${action} ${arnFor(names.uploadsBucket)}/*`),
    );
  expect(mayDo("s3:DeleteObject")).toEqual(["source-created"]);
  expect(mayDo("s3:PutObject")).toEqual(["source-created", "fetch-url"]);
});

test("no function may delete a version, or send a decision", () => {
  const mayDo = (pattern) =>
    NAMES.filter((name) => stack.rightsOf(stack.functionNamed(name).role).some((right) => pattern.test(right)));
  expect(mayDo(/^s3:(DeleteObjectVersion|.*\*) /)).toEqual([]);
  // It puts a decision back while another worker has the image.
  expect(mayDo(/^sqs:SendMessage .*review$/i)).toEqual(["review"]);
});
