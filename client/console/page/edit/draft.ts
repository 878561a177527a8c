/** Edits are stored for the upright original, but are seen and dragged on the rotated picture. */
import { EDIT_NAMES, type Edits } from "../../../../functions/specs/edits.ts";
import type { EditChanges } from "../../api.ts";
import { type Box, boxOf, isPoint, rounded, turned, WHOLE } from "./geometry.ts";

export type Tool = "crop" | "focus";

export function shownBox(edits: Edits, tool: Tool): Box | undefined {
  const stored = edits[tool];
  return stored && turned(boxOf(stored), edits.rotate ?? 0);
}

export function withShownBox(edits: Edits, tool: Tool, shown: Box | undefined): Edits {
  const box = shown && rounded(turned(shown, -(edits.rotate ?? 0)));
  if (tool === "crop") return { ...edits, crop: String(box) === String(WHOLE) ? undefined : box };
  return { ...edits, focus: box && isPoint(box) ? [box[0], box[1]] : box };
}

const ROTATIONS = [undefined, 90, 180, 270] as const;

export const rotated = (edits: Edits, quarters: 1 | -1): Edits => ({
  ...edits,
  rotate: ROTATIONS.at((ROTATIONS.indexOf(edits.rotate) + quarters) % ROTATIONS.length),
});

/** Only what differs, so that a save leaves alone what someone else changed meanwhile. */
export const changesBetween = (before: Edits, after: Edits): EditChanges =>
  Object.fromEntries(
    EDIT_NAMES.filter((name) => String(before[name]) !== String(after[name])).map((name) => [
      name,
      after[name] ?? null,
    ]),
  );
