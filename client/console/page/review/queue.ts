import { useEffect, useState } from "preact/hooks";
import type { PendingImage } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { call } from "../server.ts";

/** The next page is fetched while this many images are still ahead. */
const LOOKAHEAD = 10;

/** One pass through the pending images. A decided one leaves the list, so those before `at` were skipped. */
export function useQueue(scope: { prefix: string; key?: string }) {
  const [{ images, at, cursor, hasMore }, setState] = useState({
    images: [] as PendingImage[],
    at: 0,
    cursor: undefined as string | undefined,
    hasMore: true,
  });
  const needsMore = hasMore && images.length - at <= LOOKAHEAD;
  const page = useLoaded(
    async (signal) => (needsMore ? call("pending", { ...scope, cursor }, signal) : undefined),
    [needsMore, cursor],
  );
  useEffect(() => {
    const found = page.value;
    if (!found) return;
    setState((now) => ({
      ...now,
      images: [...now.images, ...found.images.filter(({ id }) => !now.images.some((known) => known.id === id))],
      cursor: found.cursor,
      hasMore: found.cursor !== undefined,
    }));
  }, [page.value]);

  return {
    image: images.at(at),
    upcoming: images.slice(at + 1),
    skipped: at,
    hasMore,
    error: page.error,
    retry: page.reload,
    step: (by: number) => setState((now) => ({ ...now, at: Math.max(0, Math.min(now.at + by, now.images.length)) })),
    remove: (image: PendingImage) => setState((now) => ({ ...now, images: now.images.filter((one) => one !== image) })),
  };
}
