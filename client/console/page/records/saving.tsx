import { accessInWords, effectInWords, mayDeleteFiles, mayMakePublic } from "../../../library/specs/effect-words.ts";
import type { Entry, Impact, Kind } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { Confirm } from "../parts/dialog.tsx";
import { Problem, Waiting } from "../parts/notices.tsx";
import { call } from "../server.ts";
import { count } from "../words.ts";
import { editorMemory, type Saved } from "./editor-memory.ts";
import { Warnings } from "./warnings.tsx";

interface SavingProps {
  kind: Kind;
  id: string;
  /** Absent, the record is deleted. */
  entry?: Entry;
  revision?: string;
  onClose(): void;
  onSaved(saved: Saved): void;
}

function consequencesOf(kind: Kind, impact: Impact): string[] {
  const { action, backfills, images } = impact;
  if (impact.access) return [...accessInWords(impact), ...(kind === "spec" ? effectInWords(impact) : [])];
  if (kind === "rule") {
    return backfills
      ? ["Uploads that were held because of this rule will be checked. Accepted images stay as they are."]
      : ["Rules apply to new uploads. To check stored images again, run renditor revalidate."];
  }
  if (!backfills) return ["No renditions change."];
  if (images > 0) return [...effectInWords(impact), "The originals are not changed."];
  return [action === "delete" ? "No stored image matches this spec." : "It will apply to new uploads."];
}

/** Says what a change will touch, and makes it once that is confirmed. */
export function Saving({ kind, id, entry, revision, onClose, onSaved }: SavingProps) {
  const {
    value: impact,
    error,
    current,
    reload,
  } = useLoaded((signal) => call("impact", { id, entry }, signal), [id, entry]);
  const action = entry ? "Save" : "Delete";
  const deletesFiles = kind === "spec" && impact !== undefined && mayDeleteFiles(impact);
  const makesPublic = impact !== undefined && mayMakePublic(impact);
  const risks = [...(makesPublic ? ["make images public"] : []), ...(entry && deletesFiles ? ["delete files"] : [])];
  // Detached images have no upload, so `images` leaves them out.
  const touched = Math.max(impact?.images ?? 0, impact?.access?.madePublic ?? 0, impact?.access?.madePrivate ?? 0);
  async function save() {
    const sent = editorMemory.unconfirmed.get(id) ?? [];
    if (entry) editorMemory.unconfirmed.set(id, [...sent, entry]);
    const { job } = await call("save", { id, entry, revision, sent });
    editorMemory.unconfirmed.delete(id);
    onSaved({ headline: `${entry ? "Saved" : "Deleted"} ${id}`, job, spec: entry && kind === "spec" ? id : undefined });
  }

  return (
    <Confirm
      title={`${action} ${id}?`}
      action={[action, ...risks].join(" and ")}
      dangerous={!entry || risks.length > 0}
      isWaiting={!impact}
      onConfirm={save}
      onClose={onClose}
    >
      {!current && <Waiting>Counting the images that this affects…</Waiting>}
      {current && error && (
        <Problem message={`Nothing can be changed until its effect is known. ${error}`} onRetry={reload} />
      )}
      {impact && (
        <div role="status" class="stack">
          <p class="figure">
            This affects {impact.more && "more than "}
            {touched > 0 ? count(touched, "image") : "no stored image"}.
          </p>
          {consequencesOf(kind, impact).map((line) => (
            <p key={line}>{line}</p>
          ))}
          <Warnings warnings={impact.warnings} />
        </div>
      )}
    </Confirm>
  );
}
