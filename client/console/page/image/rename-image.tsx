import { useState } from "preact/hooks";
import type { MoveRisk } from "../../api.ts";
import { useAction } from "../loading.ts";
import { Confirm, Dialog } from "../parts/dialog.tsx";
import { Problem, Waiting } from "../parts/notices.tsx";
import { Warnings } from "../records/warnings.tsx";
import { call } from "../server.ts";

interface RenameProps {
  from: string;
  onClose(): void;
  onRenamed(key: string): void;
}

export function RenameImage({ from, onClose, onRenamed }: RenameProps) {
  const [typed, setTyped] = useState(from);
  const [replace, setReplace] = useState(false);
  const [risks, setRisks] = useState<MoveRisk[]>([]);
  const { isBusy, error, run } = useAction();
  const to = typed.trim();
  const move = async () => onRenamed((await call("moveImage", { from, to, replace })).key);

  function submit(event: Event) {
    event.preventDefault();
    run(async () => {
      const found = await call("moveRisks", { from, to });
      return found.length > 0 ? setRisks(found) : move();
    });
  }

  if (risks.length > 0) {
    return (
      <Confirm
        title={`Rename to ${to}?`}
        action={["Rename", ...risks.map(({ action }) => action)].join(" and ")}
        dangerous
        onConfirm={move}
        onClose={() => setRisks([])}
      >
        <Warnings warnings={risks.map(({ message }) => message)} />
      </Confirm>
    );
  }
  return (
    <Dialog title="Rename" isBusy={isBusy} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <label class="field">
          <span>New key</span>
          <input
            required
            autofocus
            readOnly={isBusy}
            value={typed}
            spellcheck={false}
            onInput={(event) => setTyped(event.currentTarget.value)}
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
          <button type="submit" class="primary" disabled={isBusy || to === from || to === ""}>
            Rename
          </button>
        </footer>
      </form>
    </Dialog>
  );
}
