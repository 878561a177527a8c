import { useState } from "preact/hooks";
import { useAction } from "../loading.ts";
import { Dialog } from "../parts/dialog.tsx";
import { Problem, Waiting } from "../parts/notices.tsx";
import { call } from "../server.ts";

export function RenameImage({
  from,
  onClose,
  onRenamed,
}: {
  from: string;
  onClose(): void;
  onRenamed(key: string): void;
}) {
  const [to, setTo] = useState(from);
  const [replace, setReplace] = useState(false);
  const { isBusy, error, run } = useAction();

  function rename(event: Event) {
    event.preventDefault();
    run(async () => onRenamed((await call("moveImage", { from, to, replace })).key));
  }

  return (
    <Dialog title="Rename" isBusy={isBusy} onClose={onClose}>
      <form class="stack" onSubmit={rename}>
        <label class="field">
          <span>New key</span>
          <input
            required
            autofocus
            value={to}
            spellcheck={false}
            onInput={(event) => setTo(event.currentTarget.value)}
          />
          <small>The image moves only if the new key's rules accept it. Its renditions get new URLs.</small>
        </label>
        <label class="tick">
          <input type="checkbox" checked={replace} onChange={(event) => setReplace(event.currentTarget.checked)} />
          Replace an image at that key
        </label>
        {isBusy && <Waiting>Checking the rules…</Waiting>}
        <Problem message={error} />
        <footer>
          <button type="button" disabled={isBusy} onClick={onClose}>
            Cancel
          </button>
          <button type="submit" class="primary" disabled={isBusy || to === from}>
            Rename
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
