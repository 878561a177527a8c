import { randomBytes } from "node:crypto";
import { createServer, type RequestListener } from "node:http";
import { listen, stopListening } from "../../infra/local/listen.ts";
import type { RenditorClient } from "../library/index.ts";
import { refusalOf, SECURITY_HEADERS } from "./server/guard.ts";
import { Refused, sendError } from "./server/replies.ts";

export interface ConsoleOptions {
  renditor: RenditorClient;
  /** @default 0, which picks a free one */
  port?: number;
}

export interface RunningConsole {
  /** It contains the token, so anyone who has it can act with the client's credentials. */
  url: string;
  close(): Promise<void>;
}

/** Serves the admin page on 127.0.0.1. Nothing is bundled, loaded or asked of AWS until the page is opened. */
export async function startConsole({ renditor, port = 0 }: ConsoleOptions): Promise<RunningConsole> {
  const token = randomBytes(24).toString("base64url");
  const stopping = new AbortController();
  let router: Promise<RequestListener> | undefined;

  const server = createServer(async (request, response) => {
    for (const [name, value] of Object.entries(SECURITY_HEADERS)) response.setHeader(name, value);
    try {
      const refusal = refusalOf(request, token);
      if (refusal) throw new Refused(403, refusal);
      router ??= import("./server/router.ts").then(({ createRouter }) =>
        createRouter(renditor, token, stopping.signal),
      );
      await (await router)(request, response);
    } catch (error) {
      sendError(response, error);
    }
  });
  // An upload's body is read only as fast as S3 takes it, which may be longer than Node's five minutes.
  server.requestTimeout = 0;

  const origin = await listen(server, port);
  return {
    url: `${origin}/?token=${token}`,
    close() {
      stopping.abort();
      return stopListening(server);
    },
  };
}
