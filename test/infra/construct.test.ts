import { CfnParameter, Duration, RemovalPolicy, Stack, Validations } from "aws-cdk-lib";
import { Certificate } from "aws-cdk-lib/aws-certificatemanager";
import { Schedule } from "aws-cdk-lib/aws-events";
import { Key } from "aws-cdk-lib/aws-kms";
import { HostedZone } from "aws-cdk-lib/aws-route53";
import { Bucket } from "aws-cdk-lib/aws-s3";
import { Topic } from "aws-cdk-lib/aws-sns";
import { CfnQueue } from "aws-cdk-lib/aws-sqs";
import { AwsSolutionsChecks } from "cdk-nag";
import { describe, expect, test } from "vitest";
import { Renditor } from "../../infra/index.ts";
import { createStack } from "../../infra/stack.ts";
import { newApp, OUR_CONTEXT, templateOf, usersStack, withProps } from "./synthesis.ts";

const STRICT = { "@aws-cdk/core:validateAgainstDefaultRules": true };
const domainIn = (stack) => ({
  name: "images.example.com",
  certificate: Certificate.fromCertificateArn(stack, "Certificate", "arn:aws:acm:us-east-1:111111111111:certificate/a"),
  hostedZone: HostedZone.fromHostedZoneAttributes(stack, "Zone", { hostedZoneId: "Z1", zoneName: "example.com" }),
});
const everything = (stack) => ({
  cdn: { domain: domainIn(stack) },
  purgeCdn: true,
  uploadPrefixes: ["photos/"],
  concurrency: { onDemand: 20 },
  specs: [{ id: "thumb" }],
  uploadsBucket: Bucket.fromBucketName(stack, "Photos", "my-photos"),
  sweepSchedule: Schedule.rate(Duration.days(7)),
  alarmTopic: new Topic(stack, "OnCall", { enforceSSL: true }),
});

describe("CloudFormation's validation and cdk-nag's AwsSolutions pack", () => {
  const findingsOf = (stack) =>
    new AwsSolutionsChecks().validateScope(stack).violations.map(({ ruleName }) => ruleName);

  test.each([
    ["our app", () => createStack(newApp(OUR_CONTEXT))],
    ["our app with a CDN", () => createStack(newApp({ ...OUR_CONTEXT, cdn: true, purgeCdn: true }))],
    ["a secret header", () => usersStack({ cdn: { originAuth: "secretHeader" } }, newApp(STRICT)).stack],
    ["every feature, in an app with no feature flags", () => usersStack(everything, newApp(STRICT)).stack],
    [
      "events by EventBridge",
      () => usersStack({ subscribeToUploads: "eventBridge", uploadPrefixes: ["a/"] }, newApp(STRICT)).stack,
    ],
    ["a disposable deployment", () => usersStack({ removalPolicy: RemovalPolicy.DESTROY }, newApp(STRICT)).stack],
  ])("pass %s", (_, create) => {
    const stack = create();
    const { messages } = templateOf(stack);
    const remarks = messages.filter(({ level }) => level !== "info").map(({ entry }) => entry.data);
    expect(remarks.filter((remark) => !remark.includes("[ack: renditor:"))).toEqual([]);
    expect(findingsOf(stack)).toEqual([]);

    const exceptions = stack.node
      .findAll()
      .flatMap(({ node }) => node.metadata.filter(({ type }) => type === Validations.ACKNOWLEDGED_RULES_METADATA_KEY))
      .flatMap(({ data }) => Object.entries(data).filter(([rule]) => rule.includes("AwsSolutions")));
    expect(exceptions.length).toBeGreaterThan(0);
    for (const [rule, reason] of exceptions) expect(reason, rule).toMatch(/^[A-Z].{20,}\.$/);
  });

  test("still find the faults of what stands beside the construct", () => {
    const { stack } = usersStack({}, newApp(STRICT));
    new Bucket(stack, "Careless");
    new CfnQueue(stack, "Impossible", { visibilityTimeout: 100_000 });
    expect(findingsOf(stack)).toEqual(expect.arrayContaining(["AwsSolutions-S1", "AwsSolutions-S10"]));
    const { exitCode } = process;
    expect(() => templateOf(stack)).toThrow(/VisibilityTimeout/);
    process.exitCode = exitCode;
  });
});

test("the CDN answers at a domain of the user's", () => {
  const { one, all, Outputs } = withProps(everything);
  expect(one("Distribution").Properties.DistributionConfig.Aliases).toEqual(["images.example.com"]);
  expect(all("RecordSet").map(({ Properties }) => `${Properties.Type} ${Properties.Name}`)).toEqual([
    "A images.example.com.",
    "AAAA images.example.com.",
  ]);
  expect(Object.values(Outputs).map(({ Value }) => Value)).toContain("https://images.example.com");
});

describe("props", () => {
  test("size the functions, and reach them as settings", () => {
    const { one } = withProps({
      memorySize: 4096,
      concurrency: { backfill: 9 },
      limits: { imageBytes: 1000, urlSeconds: 120 },
      heic: false,
      dashboard: false,
    });
    const { MemorySize, Environment } = one("Lambda::Function", "SourceCreated").Properties;
    expect(MemorySize).toBe(4096);
    expect(JSON.parse(Environment.Variables.RENDITOR_SETTINGS)).toMatchObject({
      limits: { imageBytes: 1000, renditions: 200 },
      heic: false,
    });
    expect(one("Lambda::Function", "SourceRemoved").Properties.MemorySize).toBe(512);
    expect(one("Lambda::Function", "FetchUrl").Properties.Timeout).toBeGreaterThan(120);
    expect(one("EventSourceMapping", "Backfill").Properties.ScalingConfig.MaximumConcurrency).toBe(9);
  });

  test("an existing bucket keeps its notifications, and sends nothing before the rules are written", () => {
    const { all, one } = withProps(everything);
    expect(all("S3::Bucket")).toHaveLength(3);
    expect(one("S3BucketNotifications").Properties).toMatchObject({ BucketName: "my-photos", Managed: false });
    expect(one("S3BucketNotifications").DependsOn).toContain(one("RenditorSpecs").id);
  });

  test("history versions the uploads bucket, and expires old versions, staged ones after a day", () => {
    const bucketWith = (props) => withProps(props).one("S3::Bucket", "UploadsBucket");
    const [without, { id, Properties }] = [bucketWith({}), bucketWith({ history: Duration.days(30) })];
    expect(without.Properties.VersioningConfiguration).toBeUndefined();
    expect(id).toBe(without.id);
    expect(Properties.VersioningConfiguration).toEqual({ Status: "Enabled" });
    expect(Properties.LifecycleConfiguration.Rules.slice(1)).toMatchObject([
      { NoncurrentVersionExpiration: { NoncurrentDays: 30 }, ExpiredObjectDeleteMarker: true },
      { NoncurrentVersionExpiration: { NoncurrentDays: 1 }, Prefix: ".renditor/staged/" },
    ]);
  });

  test("specs with eagerFormats get a warning unless there is a CDN", () => {
    const specs = [{ id: "hero", format: "auto", eagerFormats: ["avif"] }];
    const isWarned = (cdn) => withProps({ specs, cdn }).messages.some(({ entry }) => /has no CDN/.test(entry.data));
    expect([false, true].map(isWarned)).toEqual([true, false]);
  });

  test("a schedule sends the backfill queue a sweep that is named by its time", () => {
    const { one } = withProps(everything);
    const [{ Arn, InputTransformer }] = one("Events::Rule").Properties.Targets;
    expect(Arn["Fn::GetAtt"][0]).toBe(one("SQS::Queue", "BackfillQueue").id);
    expect(InputTransformer).toEqual({
      InputPathsMap: { time: "$.time" },
      InputTemplate: '{"type":"sweep","time":<time>}',
    });
    expect(JSON.stringify(one("QueuePolicy", "BackfillQueue"))).toContain("events.amazonaws.com");
  });

  test("a bucket of another stack, under a key of the user's, makes no cycle and can be read", () => {
    const app = newApp();
    const storage = new Stack(app, "Storage");
    const uploadsBucket = new Bucket(storage, "Photos", { encryptionKey: new Key(storage, "Key") });
    const { one } = templateOf(usersStack({ uploadsBucket }, app).stack);
    const actionsOf = (id) =>
      one("IAM::Policy", id).Properties.PolicyDocument.Statement.flatMap(({ Action }) => Action);
    expect(storage.dependencies).toEqual([]);
    expect(actionsOf("SourceCreated")).toEqual(expect.arrayContaining(["kms:Decrypt", "kms:GenerateDataKey"]));
    expect(actionsOf("Backfill").filter((action) => action.startsWith("kms:"))).toEqual(["kms:Decrypt"]);
  });

  test("two deployments fit in one stack, with metrics of their own", () => {
    const { stack } = usersStack({ cdn: true });
    new Renditor(stack, "Avatars", { cdn: true });
    const { all } = templateOf(stack);
    const alarms = all("Alarm").filter(({ id }) => id.includes("InvalidRecords"));
    const names = all("OriginAccessControl").map(({ Properties }) => Properties.OriginAccessControlConfig.Name);
    expect(new Set(alarms.map(({ Properties }) => Properties.Dimensions[0].Value)).size).toBe(2);
    expect(new Set(names.map((name) => JSON.stringify(name))).size).toBe(4);
  });

  test.each([
    [{ purgeCdn: true }, "purgeCdn needs a CDN"],
    [{ memorySize: 128 }, "memorySize must be a whole number from 512 to 10240, not 128."],
    [{ concurrency: { created: 1 } }, "concurrency.created must be a whole number from 2 to 1000, not 1."],
    [{ limits: { imageByte: 5 } }, 'did you mean "imageBytes"?'],
    [{ limits: { renditions: 0 } }, "limits.renditions must be a whole number of at least 1, not 0."],
    [{ history: 30 }, "history must be a Duration, such as Duration.days(30), not 30."],
    [{ history: Duration.hours(36) }, "history, in days, must be a whole number of at least 1, not 1.5."],
    [{ processors: "absent.ts" }, "There is no processors module at"],
    [(stack) => ({ memorySize: new CfnParameter(stack, "M", { type: "Number" }).valueAsNumber }), "can't be a token"],
  ])("%o is refused", (props, message) => {
    expect(() => usersStack(props)).toThrow(message);
  });
});

test("the function behind the CDN has alarms, and a reservation only if one is asked for", () => {
  const reservations = ({ all }) =>
    all("Lambda::Function").flatMap(({ Properties }) => Properties.ReservedConcurrentExecutions ?? []);
  const plain = withProps({ cdn: true });
  const watched = plain.all("Alarm").filter(({ id }) => id.includes("OnDemand"));
  expect(watched.map(({ Properties }) => Properties.MetricName)).toEqual(["OnDemandFailures", "Errors", "Throttles"]);
  expect(reservations(plain)).toEqual([]);
  expect(reservations(withProps({ cdn: true, concurrency: { onDemand: 7 } }))).toEqual([7]);
  expect(() => usersStack({ concurrency: { onDemand: 7 } })).toThrow(/set cdn too/);
});
