import { useRef, useState } from "preact/hooks";
import type { Edits } from "../../../../functions/specs/edits.ts";
import { Problem } from "../parts/notices.tsx";
import { shownBox, type Tool, withShownBox } from "./draft.ts";
import { type Box, centreOf, isPoint, moved, type Point, pointAt, WHOLE } from "./geometry.ts";
import { ARROWS, afterDrag, afterResizeKey, type Drag } from "./gestures.ts";

const HANDLES = ["n", "e", "s", "w", "nw", "ne", "se", "sw"];
/** A finger never lands quite still. */
const TAP_PIXELS = 5;

function placed([left, top, width, height]: Box) {
  const percent = (fraction: number) => `${fraction * 100}%`;
  return { left: percent(left), top: percent(top), width: percent(width), height: percent(height) };
}

interface CanvasProps {
  /** The upright original, with no edits. */
  src: string;
  /** Its width over its height. */
  ratio: number;
  edits: Edits;
  tool: Tool;
  /** The id of the text that explains the keys. */
  hintId: string;
  onChange(edits: Edits): void;
}

/** The picture, with the crop and the focus on it. Only the chosen tool's shape can be changed. */
export function Canvas({ src, ratio, edits, tool, hintId, onChange }: CanvasProps) {
  const frame = useRef<HTMLDivElement>(null);
  const shape = useRef<HTMLButtonElement>(null);
  const drag = useRef<Drag & { pointerId: number; pixel: Point; before: Edits; hasMoved?: boolean }>(undefined);
  const [isBroken, setBroken] = useState(false);
  const { rotate = 0 } = edits;
  const isSideways = rotate % 180 !== 0;
  const crop = shownBox(edits, "crop") ?? WHOLE;
  const focus = shownBox(edits, "focus");
  const box = tool === "crop" ? crop : (focus ?? pointAt(centreOf(crop)));
  const set = (next: Box | undefined) => onChange(withShownBox(edits, tool, next));

  function pointOf({ clientX, clientY }: PointerEvent): Point {
    const { left, top, width, height } = frame.current?.getBoundingClientRect() ?? new DOMRect();
    return [(clientX - left) / width, (clientY - top) / height];
  }

  function onPointerDown(event: PointerEvent) {
    const { target, pointerId, button, isPrimary, clientX, clientY } = event;
    if (button !== 0 || !isPrimary || !(target instanceof HTMLElement)) return;
    event.preventDefault();
    const { edges } = target.dataset;
    // A crop of the whole picture has nowhere to move, so a drag inside it draws a new one.
    const isGrabbed = edges !== undefined || (target === shape.current && (tool === "focus" || edits.crop));
    const start = { from: pointOf(event), box: isGrabbed ? box : undefined, edges };
    drag.current = { ...start, pointerId, pixel: [clientX, clientY], before: edits };
    frame.current?.setPointerCapture(pointerId);
    shape.current?.focus({ preventScroll: true });
  }

  function onPointerMove(event: PointerEvent) {
    const held = drag.current;
    if (held?.pointerId !== event.pointerId) return;
    held.hasMoved ||= Math.hypot(event.clientX - held.pixel[0], event.clientY - held.pixel[1]) > TAP_PIXELS;
    if (held.hasMoved) set(afterDrag(held, pointOf(event)));
  }

  function onPointerEnd({ pointerId, type }: PointerEvent) {
    const held = drag.current;
    if (held?.pointerId !== pointerId) return;
    drag.current = undefined;
    if (type === "pointercancel") onChange(held.before);
    else if (tool === "focus" && !held.hasMoved && !held.edges) set(pointAt(held.from));
  }

  function onKeyDown(event: KeyboardEvent) {
    const by = ARROWS[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (by) set(event.shiftKey ? afterResizeKey(tool, box, by) : moved(box, by));
    else if (["Delete", "Backspace"].includes(event.key)) set(undefined);
    else if (["Enter", " "].includes(event.key) && !edits[tool]) set(box);
    else return;
    event.preventDefault();
  }

  if (isBroken) return <Problem message="The picture can't be shown. It may have been replaced or deleted." />;
  const kindOf = (one: Box) => (isPoint(one) ? "point" : "region");
  return (
    <div class="canvas">
      <div
        ref={frame}
        class="frame"
        style={{ "--ratio": String(isSideways ? 1 / ratio : ratio) }}
        onPointerDown={onPointerDown}
        onPointerMove={onPointerMove}
        onPointerUp={onPointerEnd}
        onPointerCancel={onPointerEnd}
      >
        <div class="clipped">
          <img
            src={src}
            alt="The original"
            draggable={false}
            class={isSideways ? "sideways" : undefined}
            style={{ rotate: `${rotate}deg` }}
            onError={() => setBroken(true)}
          />
          <span class="kept" style={placed(crop)} />
        </div>
        {tool === "crop" && focus && <span class={`shape focus idle ${kindOf(focus)}`} style={placed(focus)} />}
        <button
          key="shape"
          ref={shape}
          type="button"
          class={`shape ${tool} ${kindOf(box)} ${edits[tool] ? "" : "unset"}`}
          style={placed(box)}
          aria-label={tool === "crop" ? "Crop box" : "Focus marker"}
          aria-describedby={hintId}
          onKeyDown={onKeyDown}
        >
          {!isPoint(box) && HANDLES.map((edges) => <span key={edges} data-edges={edges} />)}
        </button>
      </div>
    </div>
  );
}
