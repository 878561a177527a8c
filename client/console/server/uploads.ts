import type { IncomingMessage } from "node:http";
import { reasonOf } from "../../../functions/imaging/failures.ts";
import { inParallel } from "../../../functions/pipeline/for-clients.ts";
import type { ImageRecord, RenditorClient, UploadOptions } from "../../library/index.ts";
import type { Handlers, Receipt, UploadChoices } from "../api.ts";
import { codeOf, Refused } from "./replies.ts";

/** A replacement is staged, so that a file that the rules refuse destroys nothing. An archive can't be staged. */
const placeOf = (prefix: string, name: string, { replace, template }: UploadChoices): UploadOptions => ({
  prefix,
  staged: replace && !/\.zip$/i.test(name),
  key: template || undefined,
  ifExists: replace ? "overwrite" : "rename",
});

/** The request's body is the file. It is streamed on, so an archive of any size passes in constant memory. */
function uploadBody(renditor: RenditorClient, request: IncomingMessage, options: UploadOptions): Promise<Receipt> {
  // A refused upload must leave the connection open, to carry the reason.
  return renditor.upload(request.iterator({ destroyOnReturn: false }), options).finally(() => request.resume());
}

export function uploadFile(
  renditor: RenditorClient,
  request: IncomingMessage,
  query: URLSearchParams,
): Promise<Receipt> {
  const key = query.get("key") ?? "";
  const nameAt = key.lastIndexOf("/") + 1;
  const place = placeOf(key.slice(0, nameAt), key.slice(nameAt), {
    replace: query.get("replace") === "true",
    template: query.get("template") ?? undefined,
  });
  return uploadBody(renditor, request, { ...place, name: key.slice(nameAt) });
}

/** Always staged, so that a file that the rules refuse destroys nothing. */
export async function replaceFile(
  renditor: RenditorClient,
  request: IncomingMessage,
  query: URLSearchParams,
): Promise<ImageRecord> {
  // The option is a template, in which a brace is written twice.
  const key = (query.get("key") ?? "").replace(/[{}]/g, "$&$&");
  return renditor.waitFor(await uploadBody(renditor, request, { key, staged: true }));
}

export const uploadCalls = (renditor: RenditorClient) =>
  ({
    /** A link that won't be fetched is refused first. Stored, it would be litter, or take the place of an image. */
    async uploadUrl({ url, folder, ...choices }) {
      const place = placeOf(folder, url, choices);
      const { status, errors } = await renditor.validate({ url }, place);
      if (status === "rejected") {
        const reasons = errors.map(({ message }) => message).join(" ");
        throw new Refused(400, `${reasons} Set fetchUrls in a rule for this folder, under Rules.`);
      }
      return renditor.upload({ url }, place);
    },

    verdicts: ({ receipts }) =>
      inParallel(receipts, async (receipt) => {
        try {
          return { record: await renditor.waitFor(receipt, { timeoutSeconds: 0 }) };
        } catch (error) {
          if (codeOf(error) === "timeout") return null;
          if (["superseded", "deleted"].includes(codeOf(error))) return { error: reasonOf(error) };
          throw error;
        }
      }),
  }) satisfies Partial<Handlers>;
