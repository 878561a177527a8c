import { createServer } from "node:http";
import { DEFAULT_LIMITS, type Limits } from "../../functions/specs/limits.ts";
import type { Deployment } from "../../functions/storage/deployment.ts";
import { type Data, openData } from "./data/index.ts";
import { createDynalite } from "./emulator-packages.ts";
import { createFauxqs } from "./fauxqs.ts";
import { createFrontDoor, type SeenRequest } from "./front-door.ts";
import { createGate } from "./gate.ts";
import { listen, stopListening } from "./listen.ts";
import { type Clock, createClock, createQueues, type Queues } from "./queues.ts";
import { createResources, enableVersioning, ORIGIN_SECRET_ARN, REGION } from "./resources.ts";
import { fillS3Gaps } from "./s3/gaps.ts";
import { dateByClock } from "./s3/time.ts";
import { createVersions } from "./s3/versions.ts";
import { createSecrets, type Secrets } from "./secrets.ts";
import { createSpecsStream, type SpecsStream } from "./specs-stream.ts";
import { acceptWebhooks, type Webhooks } from "./webhooks.ts";

export interface EmulatorOptions {
  /** @default 0, which picks a free one */
  port?: number;
  limits?: Partial<Limits>;
  /** As the construct's prop. Every event is still sent, and the handlers pass over the others. */
  uploadPrefixes?: readonly string[];
  /** A folder in which buckets, tables and queues outlive the process. */
  data?: string;
  /** Turns on versioning for the uploads bucket. A `data` folder keeps it on. */
  history?: boolean;
  /** As the construct's `cdn.originAuth`. */
  originAuth?: "signing" | "secretHeader";
  /** Called with every request, before it is answered. */
  onRequest?: (request: SeenRequest) => void;
  /** Decides the order in which queues deliver. @default Math.random */
  random?: () => number;
}

export interface Emulators {
  endpoint: string;
  /** The configuration for an SDK client. */
  aws: { endpoint: string; region: string; credentials: { accessKeyId: string; secretAccessKey: string } };
  deployment: Deployment;
  clock: Clock;
  queues: Queues;
  stream: SpecsStream;
  secrets: Secrets;
  webhooks: Webhooks;
  /** Whether the `data` folder held anything. */
  isRestored: boolean;
  close(): Promise<void>;
}

/** A deployment's resources, in memory, behind one loopback endpoint. No function runs. */
export async function startEmulators(options: EmulatorOptions = {}): Promise<Emulators> {
  const { open, ...emulators } = await prepareEmulators(options);
  open();
  return emulators;
}

/** As `startEmulators`, but every request waits until `open` is called. */
export async function prepareEmulators(options: EmulatorOptions): Promise<Emulators & { open(): void }> {
  const { port = 0, limits, uploadPrefixes, onRequest, random = Math.random } = options;
  const { app, s3, sqs } = await createFauxqs(REGION);
  sqs.random = random;
  // With no timeouts, the server never closes a kept socket just as a client reuses it.
  const server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 });
  const endpoint = await listen(server, port);
  const aws = { endpoint, region: REGION, credentials: { accessKeyId: "local", secretAccessKey: "local" } };
  const gate = createGate();
  const ownAws = { ...aws, credentials: { ...aws.credentials, sessionToken: gate.token } };
  const stream = createSpecsStream(ownAws);
  let data: Data | undefined;
  const dynalite = createDynalite({ createTableMs: 0, deleteTableMs: 0 });

  async function close(): Promise<void> {
    await stopListening(server);
    await app.close();
    data?.close();
  }

  try {
    let deployment: Deployment | undefined;
    const clock = createClock(sqs);
    const versions = createVersions(s3, clock.now);
    const tagging = fillS3Gaps(app, s3, versions);
    dateByClock(s3, clock);
    const webhooks = acceptWebhooks(app, sqs);
    data = options.data === undefined ? undefined : openData(options.data, { app, s3, sqs, tagging, versions });
    const secrets = createSecrets(data?.secret);
    const frontDoor = createFrontDoor({
      fauxqs: app,
      dynalite,
      stream,
      secrets,
      data,
      deployment: () => deployment,
      onRequest,
    });
    server.on("request", async (request, response) => {
      await gate.turnOf(request);
      frontDoor(request, response);
    });
    await app.ready();
    const made = {
      ...(await createResources(ownAws, { ...DEFAULT_LIMITS, ...limits })),
      ...(uploadPrefixes && { uploadPrefixes }),
      ...(options.originAuth === "secretHeader" && { originSecretArn: ORIGIN_SECRET_ARN }),
    };
    await data?.restore(ownAws, made);
    await enableVersioning(ownAws, options.history ?? false);
    deployment = made;
    const parts = { clock, queues: createQueues(sqs), stream, secrets, webhooks };
    return { endpoint, aws, deployment, ...parts, isRestored: data?.isRestored ?? false, open: gate.open, close };
  } catch (error) {
    await close();
    throw error;
  }
}
