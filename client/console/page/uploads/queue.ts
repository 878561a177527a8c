import { useEffect, useRef, useState } from "preact/hooks";
import { type ImageRecord, PAGE_SIZE, type Receipt, type UploadChoices } from "../../api.ts";
import { call, messageOf, uploadFile } from "../server.ts";
import type { PickedFile } from "./picked-files.ts";

export interface Upload extends PickedFile {
  id: number;
  folder: string;
  choices: UploadChoices;
  stage: "queued" | "uploading" | "processing" | "retrying" | "settled";
  receipt?: Receipt;
  record?: ImageRecord;
  /** It is still followed, so that the page shows its result, but the tray leaves it out. */
  isDismissed?: boolean;
}

export type Uploads = ReturnType<typeof useUploads>;

/** A browser opens six connections to a server, and the gallery needs some. For the same reason verdicts are polled. */
const AT_ONCE = 3;
const POLL_MS = 700;

const send = ({ file, name, folder, choices }: Upload) =>
  file ? uploadFile(file, folder + name, choices) : call("uploadUrl", { url: name, folder, ...choices });

const isLink = ({ name }: Upload) => /^https?:\/\//i.test(name);

/** One that was replaced or deleted meanwhile is left alone, and a folder that couldn't be read has nothing to send. */
export const canRetry = (upload: Upload): boolean =>
  upload.stage === "settled" &&
  (upload.record
    ? ["failed", "rejected", "held"].includes(upload.record.status)
    : !upload.receipt && (upload.file !== undefined || isLink(upload)));

export function useUploads() {
  const [list, setList] = useState<Upload[]>([]);
  const [arrivals, setArrivals] = useState(0);
  const [pollError, setPollError] = useState<string>();
  const [round, setRound] = useState(0);
  const sent = useRef(new Set<number>());
  const lastId = useRef(0);
  const at = (stage: Upload["stage"]) => list.filter((upload) => upload.stage === stage);
  const amend = (id: number, changes: Partial<Upload>) =>
    setList((all) => all.map((upload) => (upload.id === id ? { ...upload, ...changes } : upload)));

  useEffect(() => {
    for (const upload of at("queued").slice(0, AT_ONCE - at("uploading").length)) {
      if (sent.current.has(upload.id)) continue;
      sent.current.add(upload.id);
      amend(upload.id, { stage: "uploading" });
      send(upload).then(
        (receipt) => amend(upload.id, { stage: "processing", receipt }),
        (error) => amend(upload.id, { stage: "settled", error: messageOf(error) }),
      );
    }
  }, [list]);

  const awaited = useRef<Upload[]>([]);
  awaited.current = at("processing").slice(0, PAGE_SIZE);
  async function poll() {
    const asked = awaited.current;
    try {
      const verdicts = await call("verdicts", { receipts: asked.flatMap(({ receipt }) => receipt ?? []) });
      for (const [index, { id }] of asked.entries()) {
        const verdict = verdicts[index];
        if (verdict) amend(id, { stage: "settled", ...verdict });
      }
      if (verdicts.some(Boolean)) setArrivals((n) => n + 1);
      setPollError(undefined);
    } catch (error) {
      setPollError(messageOf(error));
    }
    setRound((n) => n + 1);
  }
  useEffect(() => {
    const timer = awaited.current.length > 0 ? setTimeout(poll, POLL_MS) : undefined;
    return () => clearTimeout(timer);
  }, [awaited.current.length > 0, round]);

  const unsent = at("queued").length + at("uploading").length;
  useEffect(() => {
    const warn = (event: Event) => unsent > 0 && event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [unsent > 0]);

  /** What is stored is judged again, since sending it again would make a second image. */
  async function retry({ id, receipt, record }: Upload) {
    if (!record || receipt?.staged) {
      sent.current.delete(id);
      return amend(id, { stage: "queued", receipt: undefined, record: undefined, error: undefined });
    }
    amend(id, { stage: "retrying", record: undefined, error: undefined });
    const result = await call("retry", { key: record.id }).then(
      (retried) => ({ record: retried }),
      (error) => ({ record, error: messageOf(error) }),
    );
    amend(id, { stage: "settled", ...result });
    setArrivals((n) => n + 1);
  }

  return {
    list: list.filter(({ isDismissed }) => !isDismissed),
    retry,
    /** Rises whenever verdicts come in. */
    arrivals,
    pollError,
    add(picked: PickedFile[], folder: string, choices: UploadChoices) {
      const added = picked.map(
        (one): Upload => ({
          ...one,
          id: ++lastId.current,
          folder,
          choices,
          stage: one.error ? "settled" : "queued",
        }),
      );
      setList((all) => [...all, ...added]);
    },
    /** Hides all but what has yet to reach the bucket. */
    dismiss: () =>
      setList((all) =>
        all
          .filter(({ stage }) => stage !== "settled")
          .map((upload) => ({ ...upload, isDismissed: upload.stage !== "queued" && upload.stage !== "uploading" })),
      ),
  };
}
