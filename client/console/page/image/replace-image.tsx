import { useState } from "preact/hooks";
import type { ImageDetail, ImageRecord } from "../../api.ts";
import { Confirm } from "../parts/dialog.tsx";
import { replaceFile } from "../server.ts";

interface ReplaceProps {
  detail: ImageDetail;
  onClose(): void;
  onReplace(work: Promise<ImageRecord>): Promise<void>;
}

export function ReplaceImage({ detail: { key, original, history, staged }, onClose, onReplace }: ReplaceProps) {
  const [file, setFile] = useState<File>();
  return (
    <Confirm
      title="Replace this image?"
      action="Replace"
      dangerous
      isWaiting={!file}
      onConfirm={async () => file && onReplace(replaceFile(file, key))}
      onClose={onClose}
    >
      <label class="field">
        <span>New file</span>
        <input type="file" autofocus onChange={(event) => setFile(event.currentTarget.files?.[0])} />
        <small>It replaces the image only if the rules accept it. Metadata is not carried over.</small>
      </label>
      {original && !history.unavailable && <p class="notice">The current picture stays in the history.</p>}
      {original && history.unavailable && (
        <p class="notice warn">Without history, an accepted replacement can't be undone.</p>
      )}
      {staged?.original && <p class="notice warn">The staged upload for this key will be discarded.</p>}
    </Confirm>
  );
}
