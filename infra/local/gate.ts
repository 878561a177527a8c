/**
 * Holds requests back until the deployment is whole. One that was answered sooner would see half of the restored data,
 * and what it wrote would be lost when the journal is written afresh.
 */
import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";

export const TOKEN_HEADER = "x-amz-security-token";

export function createGate() {
  const token = randomUUID();
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return {
    /** The session token of the requests that make and restore the deployment, which can't wait for it. */
    token,
    open,
    turnOf: ({ headers }: IncomingMessage) => (headers[TOKEN_HEADER] === token ? undefined : opened),
  };
}
