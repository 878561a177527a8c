import { useState } from "preact/hooks";
import { Dialog } from "../parts/dialog.tsx";

interface RejectProps {
  /** It starts selected, so that Enter repeats it and typing replaces it. */
  lastReason: string;
  onReject(reason: string): void;
  onClose(): void;
}

export function RejectDialog({ lastReason, onReject, onClose }: RejectProps) {
  const [reason, setReason] = useState(lastReason);
  function submit(event: Event) {
    event.preventDefault();
    onReject(reason.trim());
  }
  return (
    <Dialog title="Reject this image?" onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <label class="field">
          <span>Reason</span>
          <input
            required
            autofocus
            value={reason}
            onFocus={(event) => event.currentTarget.select()}
            onInput={(event) => setReason(event.currentTarget.value)}
            // The key that opened the dialog may still be down.
            onKeyDown={(event) => event.repeat && ["x", "Enter"].includes(event.key) && event.preventDefault()}
          />
          <small>The uploader may be shown this. The rule's onReject says whether the file is kept.</small>
        </label>
        <footer>
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="danger" disabled={reason.trim() === ""}>
            Reject
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
