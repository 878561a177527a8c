import { useEffect, useState } from "preact/hooks";
import type { Kind, StoredRecord } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { Icon } from "../parts/icon.tsx";
import { Empty, Problem, Waiting } from "../parts/notices.tsx";
import { go, linkTo } from "../route.ts";
import { call } from "../server.ts";
import { useShortcuts } from "../shortcuts.ts";
import { capital } from "../words.ts";
import { Backfills } from "./backfills.tsx";
import { valueAt } from "./draft.ts";
import { editorMemory } from "./editor-memory.ts";

const PURPOSES = {
  spec: "A spec describes a rendition, such as a thumbnail. It is made for every image under the spec's source, old and new.",
  rule: "A rule says which uploads are accepted, by size, dimensions or format, and what happens to the rest.",
};

function Row({ record }: { record: StoredRecord }) {
  const { id, kind, entry, source, summary, problem, warnings, managedBy } = record;
  const description = valueAt(entry, ["description"]);
  const link = linkTo(kind, { id });
  return (
    <li>
      <a href={link}>
        <div>
          <h2>
            {id} {problem && <span class="badge bad">invalid</span>}{" "}
            {!problem && warnings.length > 0 && <span class="badge warn">warning</span>}{" "}
            {managedBy && <span class="badge">from the stack</span>}{" "}
            {editorMemory.drafts.has(link) && <span class="badge warn">unsaved changes</span>}
          </h2>
          {typeof description === "string" && <p class="faint">{description}</p>}
        </div>
        <p class="source">
          {source.includes("") ? "Every key" : source.map((prefix) => <code key={prefix}>{prefix}</code>)}
          {source.length === 0 && "No key"}
        </p>
        <p class={problem ? "bad" : "terms"}>{problem ?? summary.map((term, at) => <span key={at}>{term}</span>)}</p>
      </a>
    </li>
  );
}

export function RecordList({ kind }: { kind: Kind }) {
  const loaded = useLoaded((signal) => call("records", {}, signal), []);
  const records = loaded.value?.filter((record) => record.kind === kind);
  const [saved] = useState(editorMemory.saved);
  useEffect(() => {
    editorMemory.saved = undefined;
  }, []);

  function move(by: number) {
    const links = [...document.querySelectorAll<HTMLElement>(".records a")];
    const at = links.findIndex((link) => link.matches(":focus"));
    links[at < 0 ? 0 : at + by]?.focus();
  }
  useShortcuts({ n: () => go(linkTo(kind)), r: loaded.reload, ArrowDown: () => move(1), ArrowUp: () => move(-1) });

  const newLink = (
    <a class="button" href={linkTo(kind)}>
      <Icon name="plus" /> New {kind}
    </a>
  );
  return (
    <>
      <header class="heading">
        <h1>{capital(kind)}s</h1>
        <div class="actions">{records?.length !== 0 && newLink}</div>
      </header>
      <Backfills saved={saved} />
      <Problem message={loaded.error} onRetry={loaded.reload} />
      {!records && !loaded.error && <Waiting>Loading…</Waiting>}
      {records?.length === 0 && (
        <Empty icon={kind} title={`No ${kind}s yet`}>
          <p>{PURPOSES[kind]}</p>
          {newLink}
        </Empty>
      )}
      <ul class="records">
        {records?.map((record) => (
          <Row key={record.id} record={record} />
        ))}
      </ul>
    </>
  );
}
