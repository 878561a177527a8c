import { useEffect, useState } from "preact/hooks";
import type { Decision, FailedDecision } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { call, messageOf } from "../server.ts";

export type Decisions = ReturnType<typeof useDecisions>;

/** Sends decisions and follows them. It belongs to the whole app, so that a failure shows in any view. */
export function useDecisions() {
  const [sending, setSending] = useState(0);
  const [unsent, setUnsent] = useState<Omit<FailedDecision, "id">[]>([]);
  const [dismiss, setDismiss] = useState<number[]>([]);
  const [known, setKnown] = useState({ underWay: 0, finished: 0, failed: [] as FailedDecision[] });
  const { value, error, reload } = useLoaded((signal) => call("decisions", { dismiss }, signal), dismiss, {
    pollWhile: ({ underWay }) => underWay > 0,
  });
  // A poll that fails must not take the known failures off the screen.
  useEffect(() => value && setKnown(value), [value]);
  const underWay = sending + known.underWay;

  useEffect(() => {
    const warn = (event: Event) => underWay > 0 && event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [underWay > 0]);

  return {
    underWay,
    finished: known.finished,
    failed: [...known.failed.filter(({ id }) => !dismiss.includes(id)), ...unsent],
    pollError: known.underWay > 0 ? error : undefined,
    reload,
    async send(decision: Decision) {
      setSending((n) => n + 1);
      await call("decide", decision).then(setKnown, (error) =>
        setUnsent((all) => [...all, { ...decision, message: messageOf(error) }]),
      );
      setSending((n) => n - 1);
      reload();
    },
    dismissFailures() {
      setDismiss(known.failed.map(({ id }) => id));
      setUnsent([]);
    },
  };
}
