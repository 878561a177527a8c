import type { EditChanges, EditTarget } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { Problem, Waiting } from "../parts/notices.tsx";
import { Picture } from "../parts/picture.tsx";
import { call } from "../server.ts";
import { sides } from "../words.ts";

const DRAGGING_MS = 200;

/** What each spec would make of the image with these changes. */
export function Results({ target, changes }: { target: EditTarget; changes: EditChanges }) {
  const { value, error, current, reload } = useLoaded(
    (signal) => call("previewEdits", { ...target, changes }, signal),
    changes,
    { debounceMs: DRAGGING_MS },
  );
  return (
    <section class="results" aria-label="Results" aria-busy={!current}>
      <h3>Results</h3>
      <Problem message={error} onRetry={reload} />
      {!value && !error && <Waiting>Rendering…</Waiting>}
      {value?.length === 0 && <p class="faint">No spec matches this key yet.</p>}
      <ul class={current ? undefined : "dimmed"}>
        {value?.map(({ spec, picture, size, ignoresEdits, problem }) => (
          <li key={spec} aria-label={spec}>
            <Picture src={picture} alt={`The result of ${spec}`} />
            <p>{spec}</p>
            <small>{[size && sides(size), ignoresEdits && "ignores edits"].filter(Boolean).join(" · ")}</small>
            {problem && <small class="bad">{problem}</small>}
          </li>
        ))}
      </ul>
    </section>
  );
}
