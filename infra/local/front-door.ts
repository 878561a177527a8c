/** One endpoint for every service: each request goes to the emulator that speaks its protocol. */
import type { IncomingHttpHeaders, IncomingMessage, Server, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { finished } from "node:stream/promises";
import { type Deployment, LOCAL_DEPLOYMENT_PATH } from "../../functions/storage/deployment.ts";
import type { Data } from "./data/index.ts";
import type { FauxqsApp } from "./fauxqs.ts";
import { SPECS_TABLE } from "./resources.ts";
import type { Secrets } from "./secrets.ts";
import type { SpecsStream } from "./specs-stream.ts";

/** A request as it arrived. Its body is bytes for S3, and parsed for the other services. */
export interface SeenRequest {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: unknown;
}

interface Services {
  fauxqs: FauxqsApp;
  dynalite: Server;
  stream: SpecsStream;
  secrets: Secrets;
  data?: Data;
  /** Undefined only while the gate is shut. */
  deployment: () => Deployment | undefined;
  onRequest?: (request: SeenRequest) => void;
}

type Input = { TableName?: string; RequestItems?: object; SecretId?: string };

const WRITES = /\.(PutItem|UpdateItem|DeleteItem|BatchWriteItem)$/;

function sendJson(response: ServerResponse, status: number, body: unknown, type = "application/json"): void {
  response.writeHead(status, { "content-type": type }).end(JSON.stringify(body));
}

function parseInput(body: Buffer): Input {
  try {
    return JSON.parse(body.toString()) ?? {};
  } catch {
    return {};
  }
}

export function createFrontDoor({ fauxqs, dynalite, stream, secrets, data, deployment, onRequest }: Services) {
  async function answerSecrets(target: string, { SecretId }: Input, response: ServerResponse): Promise<void> {
    const found = target.endsWith(".GetSecretValue") && (await secrets.read(SecretId));
    const missing = { __type: "ResourceNotFoundException", message: "Only Renditor's secrets can be read locally." };
    const answer = found ? { ARN: SecretId, SecretString: found } : missing;
    sendJson(response, found ? 200 : 400, answer, "application/x-amz-json-1.1");
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method = "GET", url = "/", headers } = request;
    if (url === LOCAL_DEPLOYMENT_PATH) return sendJson(response, 200, deployment());
    const target = String(headers["x-amz-target"]);
    if (!/^(DynamoDB_|secretsmanager\.)/.test(target)) return fauxqs.routing(request, response);

    const body = await buffer(request);
    const input = parseInput(body);
    onRequest?.({ method, url, headers, body: input });
    if (target.startsWith("secretsmanager.")) return answerSecrets(target, input, response);

    const forward = () => {
      dynalite.emit("request", Object.assign(Readable.from([body]), { method, url, headers }), response);
      return finished(response).catch(() => {});
    };
    const tables = [input.TableName, ...Object.keys(input.RequestItems ?? {})];
    const operation = WRITES.exec(target)?.[1];
    const write = () => (operation && data ? data.write(operation, body.toString(), tables, forward) : forward());
    await (operation && tables.includes(SPECS_TABLE) ? stream.capture(write) : write());
  }

  fauxqs.addHook("preValidation", ({ method, url, headers, body }, _, done) => {
    onRequest?.({ method, url, headers, body });
    done();
  });

  return (request: IncomingMessage, response: ServerResponse): void => {
    route(request, response).catch((error: Error) => {
      if (!response.headersSent) sendJson(response, 500, { __type: "InternalFailure", message: error.message });
    });
  };
}
