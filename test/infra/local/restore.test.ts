import { constants } from "node:buffer";
import { appendFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DynamoDBClient, PutItemCommand } from "@aws-sdk/client-dynamodb";
import { PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { ListTopicsCommand, SNSClient } from "@aws-sdk/client-sns";
import { ListQueuesCommand, SQSClient } from "@aws-sdk/client-sqs";
import { describe, expect, onTestFinished, test } from "vitest";
import { readSecret } from "../../../functions/storage/secret.ts";
import { openJournal } from "../../../infra/local/data/journal.ts";
import { startEmulators } from "../../../infra/local/emulators.ts";
import { startLocal } from "../../../infra/local/index.ts";
import { SECRETS } from "../../../infra/local/resources.ts";
import { folderWith } from "../../client/cli/run.ts";
import { userOf } from "../../support/user.ts";

const HEADER = '{"renditor":"local data","version":1}\n';
const recordOf = (id) => ({ TableName: "renditor-images", Item: { id: { S: id } } });
const writeOf = (id) => JSON.stringify({ type: "write", operation: "PutItem", input: JSON.stringify(recordOf(id)) });

describe("a request that arrives during a restore", () => {
  /** Starts on a folder of 100 records, and calls `ask` as the first is put back. */
  async function askDuringRestore(ask, start = startEmulators) {
    const data = folderWith();
    const writes = Array.from({ length: 100 }, (_, index) => `${writeOf(`${index}.png`)}\n`);
    writeFileSync(join(data, "renditor.jsonl"), HEADER + writes.join(""));
    const credentials = { accessKeyId: "local", secretAccessKey: "local" };
    let [asked, started] = [];
    started = await start({
      data,
      onRequest({ headers }) {
        if (!headers["x-amz-target"]?.endsWith(".PutItem")) return;
        const aws = { endpoint: `http://${headers.host}`, region: "us-east-1", credentials };
        asked ??= ask(aws).then((answer) => ({ answer, waited: started !== undefined }));
      },
    });
    const result = await asked.finally(started.close);
    return { ...result, data };
  }

  const upload = (aws) =>
    new S3Client(aws).send(new PutObjectCommand({ Bucket: "renditor-uploads", Key: "a", Body: "a" }));

  test.each([
    ["S3", upload],
    ["DynamoDB", (aws) => new DynamoDBClient(aws).send(new PutItemCommand(recordOf("early")))],
    ["SQS", (aws) => new SQSClient(aws).send(new ListQueuesCommand({}))],
    ["SNS", (aws) => new SNSClient(aws).send(new ListTopicsCommand({}))],
    ["Secrets Manager", (aws) => readSecret(aws, SECRETS.signingSecretArn)],
  ])("waits for its end, in %s", async (_, ask) => {
    expect((await askDuringRestore(ask)).waited).toBe(true);
  });

  test("is kept with its event at the next restart, if it is an upload", async () => {
    const { data } = await askDuringRestore(upload);
    const again = await startEmulators({ data });
    onTestFinished(again.close);
    expect(await (await userOf(again)).originalKeys()).toEqual(["a"]);
    expect(again.queues.peek(again.deployment.createdQueueUrl)).toHaveLength(1);
  });

  test("gets every address, if it asks for the deployment", async () => {
    const ask = async ({ endpoint }) => (await fetch(`${endpoint}/_renditor/deployment`)).json();
    expect((await askDuringRestore(ask, startLocal)).answer).toHaveProperty("cdnUrl");
  });
});

describe("a journal that is longer than Node's longest string", () => {
  const PADDING = " ".repeat(2 ** 22);
  const LINES = Math.ceil(constants.MAX_STRING_LENGTH / PADDING.length) + 1;

  function largeFolder() {
    const data = folderWith();
    onTestFinished(() => rmSync(data, { recursive: true }));
    return { data, file: join(data, "renditor.jsonl") };
  }

  test("is read", async () => {
    const { data, file } = largeFolder();
    writeFileSync(file, HEADER);
    for (let line = 0; line < LINES; line++) appendFileSync(file, `${writeOf(`${line}.png`)}${PADDING}\n`);
    const emulators = await startEmulators({ data });
    onTestFinished(emulators.close);
    expect(await (await userOf(emulators)).records()).toHaveLength(LINES);
  });

  test("is written", () => {
    const { data, file } = largeFolder();
    const entry = { type: "secret", name: "long", value: PADDING };
    openJournal(data).replace(Array(LINES).fill(entry));
    expect(statSync(file).size).toBe(HEADER.length + LINES * (JSON.stringify(entry).length + 1));
  });
});

test("a journal's characters are read whole, wherever its pieces end", () => {
  const data = folderWith();
  const entries = [{ type: "secret", name: "long", value: "猫".repeat(2 ** 21) }];
  openJournal(data).replace(entries);
  expect([...openJournal(data).entries]).toEqual(entries);
});
