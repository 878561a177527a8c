import { Problem } from "../parts/notices.tsx";
import { linkTo } from "../route.ts";
import { count } from "../words.ts";
import type { Decisions } from "./decisions.ts";

export function FailedDecisions({ decisions }: { decisions: Decisions }) {
  const { failed, underWay, pollError, reload, dismissFailures } = decisions;
  return (
    <>
      <Problem
        message={pollError && `The result of ${count(underWay, "decision")} is unknown. ${pollError}`}
        onRetry={reload}
      />
      {failed.length > 0 && (
        <section class="notice bad failures" role="alert" aria-label="Failed decisions">
          <header class="row">
            <h2>Something went wrong with {count(failed.length, "decision")}</h2>
            <button type="button" onClick={dismissFailures}>
              Dismiss
            </button>
          </header>
          <ul class="reasons">
            {failed.toReversed().map(({ key, reason, message }, at) => (
              <li key={at}>
                {reason === undefined ? "Approving" : "Rejecting"} <a href={linkTo("image", { key })}>{key}</a>:{" "}
                {message}
              </li>
            ))}
          </ul>
        </section>
      )}
    </>
  );
}
