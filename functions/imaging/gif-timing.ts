/** A GIF counts in hundredths of a second, and browsers show a frame of less than two of them for 100 ms. */
import { LARGEST_TIMING } from "./decode/source.ts";

const SHORTEST = 20;

const rounded = (milliseconds: number) => 10 * Math.round(milliseconds / 10);

/** How long browsers show a frame of a GIF or a WebP. */
export const asPlayed = (delay: number): number => (delay <= 10 ? 100 : delay);

/**
 * The frames that a GIF shows, and for how long. Their start times are rounded, not their delays, so that errors don't
 * add up. Above 50 frames a second, some must be left out to keep the pace, but never the first or the last.
 */
export function gifFrames(delays: readonly number[]): { index: number; delay: number }[] {
  const played = delays.map(asPlayed);
  const total = rounded(played.reduce((sum, delay) => sum + delay, 0));
  const shown: { index: number; start: number }[] = [];
  let [time, earliest] = [0, 0];
  for (const [index, delay] of played.entries()) {
    const start = Math.max(earliest, Math.min(rounded(time), total - SHORTEST));
    time += delay;
    const hasRoom = start < time && start + 2 * SHORTEST <= total;
    if (!hasRoom && index > 0 && index < played.length - 1) continue;
    shown.push({ index, start });
    earliest = start + SHORTEST;
  }
  return shown.map(({ index, start }, place) => ({
    index,
    delay: Math.min(LARGEST_TIMING, (shown[place + 1]?.start ?? Math.max(total, earliest)) - start),
  }));
}
