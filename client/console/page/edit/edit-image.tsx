import { useId, useState } from "preact/hooks";
import type { Edits } from "../../../../functions/specs/edits.ts";
import type { ImageRecord } from "../../api.ts";
import { useAction } from "../loading.ts";
import { Dialog } from "../parts/dialog.tsx";
import { FactList } from "../parts/fact-list.tsx";
import { IconButton } from "../parts/icon.tsx";
import { Problem } from "../parts/notices.tsx";
import { call, originalPictureUrl } from "../server.ts";
import { capital, nameOf } from "../words.ts";
import { Canvas } from "./canvas.tsx";
import { changesBetween, rotated, type Tool, withShownBox } from "./draft.ts";
import { Results } from "./results.tsx";
import { editsInWords } from "./words.ts";

const TOOLS = ["crop", "focus"] as const;

const HINTS: Record<Tool, string> = {
  crop: "Drag over the part to use. Drag the box or its handles to adjust it.",
  focus: "Click or tap the point that crops must keep, or drag over a region.",
};

export type EditableImage = ImageRecord & { etag: string; width: number; height: number };

export function editableOf(record: ImageRecord | undefined): EditableImage | undefined {
  const { status, etag, width, height } = record ?? {};
  return record && status === "ready" && etag && width && height ? { ...record, etag, width, height } : undefined;
}

interface EditProps {
  /** As it was when the editor opened. */
  image: EditableImage;
  onClose(): void;
  onSave(work: Promise<ImageRecord>): Promise<void>;
}

export function EditImage({ image, onClose, onSave }: EditProps) {
  const { id: key, etag, edits: stored = {} } = image;
  const [edits, setEdits] = useState<Edits>(stored);
  const [tool, setTool] = useState<Tool>("crop");
  const { isBusy, error, run } = useAction();
  const hintId = useId();
  const changes = changesBetween(stored, edits);
  const { Crop = "None", Focus = "None", Rotation = "None" } = editsInWords(edits, image);

  return (
    <Dialog title={`Edit ${nameOf(key)}`} wide isBusy={isBusy} onClose={onClose}>
      <div class="image-editor" inert={isBusy}>
        <div class="stack">
          <div class="tools">
            <div class="segments">
              {TOOLS.map((one) => (
                <button
                  key={one}
                  type="button"
                  autofocus={one === "crop"}
                  aria-pressed={one === tool}
                  onClick={() => setTool(one)}
                >
                  {capital(one)}
                </button>
              ))}
            </div>
            <IconButton
              icon="trash"
              label={`Remove the ${tool}`}
              disabled={!edits[tool]}
              onClick={() => setEdits(withShownBox(edits, tool, undefined))}
            />
            <div class="actions">
              <IconButton icon="rotateLeft" label="Rotate left" onClick={() => setEdits(rotated(edits, -1))} />
              <IconButton icon="refresh" label="Rotate right" onClick={() => setEdits(rotated(edits, 1))} />
            </div>
          </div>
          <Canvas
            src={originalPictureUrl(key, "large", { etag })}
            ratio={image.width / image.height}
            {...{ edits, tool, hintId }}
            onChange={setEdits}
          />
          <small id={hintId}>
            {HINTS[tool]} <span class="with-keyboard">Arrow keys move it, and resize it with Shift.</span>
          </small>
        </div>
        <div class="stack">
          <div role="status" aria-label="Edits">
            <FactList facts={{ Crop, Focus, Rotation }} />
          </div>
          <Results target={{ key, etag }} changes={changes} />
        </div>
      </div>
      <Problem message={error} />
      <footer>
        <button type="button" disabled={isBusy || !Object.values(edits).some(Boolean)} onClick={() => setEdits({})}>
          Reset
        </button>
        <button type="button" disabled={isBusy} onClick={onClose}>
          Cancel
        </button>
        <button
          type="button"
          class="primary"
          disabled={isBusy || Object.keys(changes).length === 0}
          onClick={() => run(() => onSave(call("editImage", { key, etag, changes })))}
        >
          {isBusy ? "Saving…" : "Save"}
        </button>
      </footer>
    </Dialog>
  );
}
