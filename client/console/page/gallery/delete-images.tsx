import type { Removal } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { Confirm } from "../parts/dialog.tsx";
import { IconButton } from "../parts/icon.tsx";
import { KeyList, Problem, Waiting } from "../parts/notices.tsx";
import { linkTo } from "../route.ts";
import { call } from "../server.ts";
import { count } from "../words.ts";

function undoInWords(removals: Removal[]): string {
  const restorable = removals.filter((removal) => removal.restorable).length;
  if (restorable === 0) return "This can't be undone.";
  if (restorable === removals.length) return "This can be undone with Restore, until the history expires.";
  return `Only ${restorable} of the ${removals.length} can be restored, until the history expires.`;
}

function Quarantined({ removals, linked }: { removals: Removal[]; linked?: boolean }) {
  const keys = removals.flatMap(({ key, quarantined }) => (quarantined ? key : []));
  if (keys.length === 0) return null;
  if (removals.length === 1) return <p>A quarantined copy stays. Erase, on the image's page, removes it.</p>;
  return (
    <>
      <p>A quarantined copy of each of these stays. Erase, on the image's page, removes it.</p>
      <KeyList keys={keys} linked={linked} />
    </>
  );
}

interface DeleteProps {
  keys: string[];
  onClose(): void;
  onDeleted(removals: Removal[]): void;
}

export function DeleteImages({ keys, onClose, onDeleted }: DeleteProps) {
  const { value: plan, error, reload } = useLoaded((signal) => call("planRemoval", { keys }, signal), keys);
  async function remove() {
    const removals = await call("removeImages", { keys });
    onClose();
    onDeleted(removals);
  }

  return (
    <Confirm
      title={`Delete ${count(keys.length, "image")}?`}
      action="Delete"
      dangerous
      isWaiting={!plan}
      onConfirm={remove}
      onClose={onClose}
    >
      <p>
        {keys.length === 1 ? "The original and its" : "The originals and their"} renditions will be deleted. Any staged
        replacement is discarded.
      </p>
      <KeyList keys={keys} />
      {!plan && !error && <Waiting>Checking whether this can be undone…</Waiting>}
      <Problem message={error} onRetry={reload} />
      {plan && (
        <div role="status" class={plan.removals.every(({ restorable }) => restorable) ? "notice" : "notice warn"}>
          <p>
            {plan.history === false && "History is off. "}
            {plan.history === undefined
              ? "These credentials are not allowed to see whether history is on, so this may be final."
              : undoInWords(plan.removals)}
          </p>
          <Quarantined removals={plan.removals} />
        </div>
      )}
    </Confirm>
  );
}

/** What a delete has left. */
export function Deleted({ removals, onClose }: { removals: Removal[]; onClose(): void }) {
  const only = removals.length === 1 ? removals[0] : undefined;
  return (
    <section class="notice row" role="status" aria-label="Deleted">
      <div>
        <p>
          Deleted {only?.key ?? count(removals.length, "image")}. {undoInWords(removals)}{" "}
          {only && (only.restorable || only.quarantined) && (
            <a href={linkTo("image", { key: only.key })}>Open its page</a>
          )}
          {!only && removals.some(({ restorable }) => restorable) && (
            <a href={linkTo("images", { status: "deleted" })}>Show deleted images</a>
          )}
        </p>
        <Quarantined removals={removals} linked />
      </div>
      <IconButton icon="close" label="Dismiss" onClick={onClose} />
    </section>
  );
}
