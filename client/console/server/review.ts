/**
 * A decision takes as long as rendering does, and a browser opens only six connections. So the server follows each one
 * and the page polls. A failure is kept here until it is dismissed, so that a reload doesn't lose it.
 */
import { reasonOf } from "../../../functions/imaging/failures.ts";
import type { Connection } from "../../library/connection/connection.ts";
import type { ImagePage, RenditorClient } from "../../library/index.ts";
import { findUpload } from "../../library/records/find.ts";
import { type Decision, type DecisionProgress, type FailedDecision, type Handlers, PAGE_SIZE } from "../api.ts";
import { inPlainWords } from "./rights.ts";

export function reviewCalls(renditor: RenditorClient, connection: Connection, stopped: AbortSignal) {
  const underWay = new Set<Decision>();
  let failed: FailedDecision[] = [];
  let finished = 0;
  const progress = (): DecisionProgress => ({ underWay: underWay.size, finished, failed });

  async function carryOut({ key, etag, reason }: Decision): Promise<void> {
    // A signal of its own, since Node warns of one that has many listeners.
    const options = { etag, signal: AbortSignal.any([stopped]) };
    if (reason !== undefined) return void (await renditor.reject(key, { ...options, reason }));
    const { status, errors } = await renditor.approve(key, options);
    if (errors.length === 0) return;
    throw new Error(`It was approved, and is now ${status}. ${errors.map(({ message }) => message).join(" ")}`);
  }

  async function follow(decision: Decision): Promise<void> {
    underWay.add(decision);
    try {
      await carryOut(decision);
    } catch (error) {
      failed.push({ ...decision, id: finished, message: reasonOf(inPlainWords(error, connection, "decide")) });
    }
    underWay.delete(decision);
    finished++;
  }

  return {
    async pending({ prefix, key, cursor }) {
      const decided = [...underWay];
      const page: ImagePage = key
        ? { images: [await renditor.get(key)].filter((record) => record !== undefined) }
        : await renditor.list({ status: "pending", prefix, cursor, limit: PAGE_SIZE });
      const images = page.images
        .flatMap(({ etag, ...record }) => (etag && record.status === "pending" ? { ...record, etag } : []))
        .filter(({ id, etag }) => !decided.some((decision) => decision.key === id && decision.etag === etag));
      return { images, cursor: page.cursor };
    },

    currentEtag: async ({ key }) => (await findUpload(connection, key))?.etag ?? null,

    async decide(decision) {
      void follow(decision);
      return progress();
    },

    async decisions({ dismiss = [] }) {
      failed = failed.filter(({ id }) => !dismiss.includes(id));
      return progress();
    },
  } satisfies Partial<Handlers>;
}
