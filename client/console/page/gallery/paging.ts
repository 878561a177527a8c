import { useRef, useState } from "preact/hooks";
import { type Card, type ImageStatus, PAGE_SIZE } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { call } from "../server.ts";

export interface Filter {
  prefix: string;
  contains?: string;
  status?: ImageStatus;
  cursor?: string;
}

interface Page {
  images: Card[];
  next?: string;
}

/** A rare status in a huge bucket could be searched for without end, and each step is billed. */
const MOST_STEPS = 25;

/** In a bucket that was full before Renditor, an image may stay without a verdict for good. */
const MOST_WAIT_MS = 5 * 60_000;

/** The same images, with the verdicts on the new ones filled in as they come. */
function useVerdicts(images: Card[]): Card[] {
  const awaited = images.filter(({ status }) => status === "processing");
  const verdictOn = (card: Card, fresh: Card[] = []) =>
    fresh.find(({ id, status }) => id === card.id && status !== "processing");
  const isRecent = ({ updatedAt }: Card) => Date.now() - Date.parse(updatedAt) < MOST_WAIT_MS;
  const keys = awaited.filter(isRecent).map(({ id }) => id);
  const { value, current } = useLoaded(
    async (signal) => (keys.length > 0 ? call("cards", { keys }, signal) : []),
    awaited,
    {
      pollWhile: (fresh) => awaited.some((card) => isRecent(card) && !verdictOn(card, fresh)),
    },
  );
  return images.map((card) => (current && verdictOn(card, value)) || card);
}

/** One page of the gallery. The server may answer with a short page, so it is filled in steps and shown as it fills. */
export function usePage(filter: Filter, arrivals: number) {
  const [partial, setPartial] = useState<{ of: string; images: Card[]; searched: number }>();
  const isStopped = useRef(false);
  const of = JSON.stringify(filter);

  async function fill(signal: AbortSignal): Promise<Page & { of: string }> {
    const images: Card[] = [];
    let { cursor } = filter;
    let searched = 0;
    isStopped.current = false;
    for (let step = 0; step < MOST_STEPS; step++) {
      const found = await call("images", { ...filter, cursor, limit: PAGE_SIZE - images.length }, signal);
      images.push(...found.images);
      cursor = found.cursor;
      searched += found.searched ?? 0;
      if (cursor === undefined || images.length >= PAGE_SIZE || isStopped.current) break;
      setPartial({ of, images: [...images], searched });
    }
    return { of, images, next: cursor };
  }

  const loaded = useLoaded(fill, [of, arrivals]);
  const page = loaded.value?.of === of ? loaded.value : undefined;
  const images = page?.images ?? (partial?.of === of ? partial.images : []);

  return {
    images: useVerdicts(images),
    next: page?.next,
    isComplete: page !== undefined,
    searched: partial?.of === of ? partial.searched : 0,
    /** Ends the page after the step that is under way. */
    stop() {
      isStopped.current = true;
    },
    error: loaded.current ? loaded.error : undefined,
    reload: loaded.reload,
  };
}
