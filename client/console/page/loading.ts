import { useEffect, useState } from "preact/hooks";
import { messageOf } from "./server.ts";

export interface Loaded<Value> {
  /** The last that was loaded. It stays while the next is on its way, so that nothing flickers. */
  value?: Value;
  error?: string;
  /** Whether the value or error is that of the present inputs. */
  current: boolean;
  reload(): void;
}

interface Pace<Value> {
  /** Waits this long for the inputs to change again, as they do while someone types. */
  debounceMs?: number;
  /** Loads again every second while this holds. */
  pollWhile?: (value: Value) => boolean;
}

const POLL_MS = 1000;

/** Loads a value whenever its inputs, compared as JSON, change. A reply that has been overtaken is dropped. */
export function useLoaded<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown,
  { debounceMs = 0, pollWhile }: Pace<Value> = {},
): Loaded<Value> {
  const [round, setRound] = useState(0);
  const [state, setState] = useState<{ value?: Value; error?: string; asked?: string }>({});
  const asked = JSON.stringify([inputs, round]);

  useEffect(() => {
    const controller = new AbortController();
    let timer = setTimeout(attempt, state.asked ? debounceMs : 0);
    async function attempt() {
      try {
        const value = await load(controller.signal);
        if (controller.signal.aborted) return;
        setState({ value, asked });
        if (pollWhile?.(value)) timer = setTimeout(attempt, POLL_MS);
      } catch (error) {
        if (!controller.signal.aborted) setState({ error: messageOf(error), asked });
      }
    }
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [asked]);

  return {
    value: state.value,
    error: state.error,
    current: state.asked === asked,
    reload: () => setRound((n) => n + 1),
  };
}

/** Work that a button starts. What it throws becomes `error`. */
export function useAction() {
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});
  function run(work: () => Promise<unknown>): void {
    setState({ busy: true });
    work().then(
      () => setState({}),
      (error) => setState({ error: messageOf(error) }),
    );
  }
  return { isBusy: state.busy ?? false, error: state.error, run };
}
