/** An object at `.renditor/staged/<key>` is judged by the rules of `<key>`, and moves there if it is accepted. */
import { fitsInKey } from "./naming.ts";

export const STAGED_PREFIX = ".renditor/staged/";

export const isStaged = (key: string): boolean => key.startsWith(STAGED_PREFIX);

export const stagedKey = (target: string): string => STAGED_PREFIX + target;

/** Where an upload ends up: at its own key, unless it is staged. */
export const targetOf = (key: string): string => (isStaged(key) ? key.slice(STAGED_PREFIX.length) : key);

/** A key, and its staged key if it can have one. */
export const withStagedKey = (key: string): string[] =>
  isStaged(key) || !fitsInKey(stagedKey(key)) ? [key] : [key, stagedKey(key)];
