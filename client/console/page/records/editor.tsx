import { useRef, useState } from "preact/hooks";
import type { Entry, Kind, Overview, StoredRecord } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { Icon, IconButton } from "../parts/icon.tsx";
import { Empty, Problem, Waiting } from "../parts/notices.tsx";
import { go, linkTo, type Route } from "../route.ts";
import { call } from "../server.ts";
import { useShortcuts } from "../shortcuts.ts";
import { folderOf } from "../words.ts";
import { type Form, mapOf, valueAt, withValue } from "./draft.ts";
import { editorMemory, type Saved } from "./editor-memory.ts";
import { Identity } from "./identity.tsx";
import { JsonForm } from "./json-form.tsx";
import { PreviewPanel } from "./preview.tsx";
import { RuleForm } from "./rule-form.tsx";
import { Saving } from "./saving.tsx";
import { SpecForm } from "./spec-form.tsx";
import { DraftWarnings } from "./warnings.tsx";

const TYPING_MS = 200;

function startingEntry(kind: Kind, sample = ""): Entry {
  const start = { id: "", ...(folderOf(sample) && { source: folderOf(sample) }) };
  return kind === "rule"
    ? { ...start, kind }
    : { ...start, processors: [{ type: "ResizeToFill", width: 400, height: 300 }], format: "auto" };
}

interface EditorProps {
  kind: Kind;
  query: Route["query"];
  overview: Overview;
}

function Editor({
  kind,
  query,
  overview,
  stored,
  onDiscard,
}: EditorProps & { stored?: StoredRecord; onDiscard(): void }) {
  const place = linkTo(kind, { id: stored?.id });
  const original = stored?.entry ?? startingEntry(kind, query.sample);
  const [{ entry, revision }, setDraft] = useState(
    editorMemory.drafts.get(place) ?? { entry: original, revision: stored?.revision },
  );
  const [view, setView] = useState<"form" | "json" | "broken json">("form");
  const [step, setStep] = useState<"save" | "delete">();
  const [hasTried, setTried] = useState(false);
  const id = String(entry.id ?? "");

  const checked = useLoaded(
    async (signal) => ({ entry, issues: await call("check", { entry, kind, storedId: stored?.id }, signal) }),
    entry,
    { debounceMs: TYPING_MS },
  );
  const allIssues = checked.value?.issues ?? [];
  // A new record isn't scolded for the name that it has yet to be given, and its preview doesn't need one.
  const issues = allIssues.filter(({ path }) => path[0] !== "id" || id !== "" || hasTried);
  const isPreviewable = allIssues.every(({ path }) => path[0] === "id");
  const previewed = useRef<Entry>(undefined);
  if (checked.value && isPreviewable) {
    // A rule's id decides its rank, while a spec's changes nothing in the picture.
    const newId = kind === "rule" && allIssues.length === 0 ? checked.value.entry.id : undefined;
    previewed.current = { ...checked.value.entry, id: stored?.id ?? newId };
  }

  function change(next: Entry) {
    setDraft({ entry: next, revision });
    if (JSON.stringify(next) === JSON.stringify(original)) editorMemory.drafts.delete(place);
    else editorMemory.drafts.set(place, { entry: next, revision });
  }
  const form: Form = {
    issues,
    get: (path) => valueAt(entry, path),
    set: (path, value) => change(mapOf(withValue(entry, path, value))),
  };

  async function askToSave() {
    setTried(true);
    // The check on the screen may be a keystroke behind. If this one can't be made, the dialog says why.
    const faults = await call("check", { entry, kind, storedId: stored?.id }).catch(() => []);
    if (faults.length === 0 && view !== "broken json") return setStep("save");
    document.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
    document.querySelector(".issue")?.scrollIntoView({ block: "center" });
  }
  function finish(saved: Saved) {
    editorMemory.drafts.delete(place);
    editorMemory.saved = saved;
    go(linkTo(`${kind}s`));
  }
  function discard() {
    editorMemory.drafts.delete(place);
    onDiscard();
  }
  useShortcuts({ "Mod+s": askToSave, Escape: () => view === "broken json" || go(linkTo(`${kind}s`)) });

  return (
    <>
      <header class="heading sticky">
        <a class="button quiet square" href={linkTo(`${kind}s`)} aria-label={`Back to the ${kind}s`}>
          <Icon name="left" />
        </a>
        <h1>{stored?.id ?? `New ${kind}`}</h1>
        <div class="actions">
          {(editorMemory.drafts.has(place) || view === "broken json") && (
            <button type="button" class="quiet" onClick={discard}>
              Discard changes
            </button>
          )}
          <div class="segments">
            <button
              type="button"
              aria-pressed={view === "form"}
              disabled={view === "broken json"}
              onClick={() => setView("form")}
            >
              Form
            </button>
            <button type="button" aria-pressed={view !== "form"} onClick={() => view === "form" && setView("json")}>
              JSON
            </button>
          </div>
          {stored && <IconButton icon="trash" label={`Delete the ${kind}`} onClick={() => setStep("delete")} />}
          <button type="button" class="primary" onClick={askToSave}>
            Save…
          </button>
        </div>
      </header>
      <Problem message={checked.error} onRetry={checked.reload} />
      <div class="columns even">
        <div class="stack">
          {view === "form" ? (
            <>
              <Identity form={form} kind={kind} isNew={!stored} />
              <DraftWarnings entry={entry} />
              {kind === "spec" ? <SpecForm form={form} overview={overview} /> : <RuleForm form={form} />}
            </>
          ) : (
            <>
              <JsonForm
                entry={entry}
                issues={issues}
                onChange={(next) => {
                  setView(next ? "json" : "broken json");
                  if (next) change(next);
                }}
              />
              <DraftWarnings entry={entry} />
            </>
          )}
        </div>
        <PreviewPanel
          kind={kind}
          entry={previewed.current}
          isStale={!isPreviewable || view === "broken json"}
          sample={query.sample}
        />
      </div>
      {step && (
        <Saving
          kind={kind}
          id={stored?.id ?? id}
          entry={step === "save" ? entry : undefined}
          revision={revision}
          onClose={() => setStep(undefined)}
          onSaved={finish}
        />
      )}
    </>
  );
}

export function EditorPage(props: EditorProps) {
  const { id } = props.query;
  const records = useLoaded(async (signal) => (id ? call("records", {}, signal) : []), id);
  const stored = records.value?.find((record) => record.id === id);
  if (records.error) return <Problem message={records.error} onRetry={records.reload} />;
  if (!records.current) return <Waiting>Loading…</Waiting>;
  if (id && !stored) {
    return (
      <Empty icon={props.kind} title={`There is no ${props.kind} ${id}`}>
        <a class="button" href={linkTo(`${props.kind}s`)}>
          Show the {props.kind}s
        </a>
      </Empty>
    );
  }
  return <Editor {...props} kind={stored?.kind ?? props.kind} stored={stored} onDiscard={records.reload} />;
}
