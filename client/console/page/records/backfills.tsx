import type { JobProgress, SpecFailures } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { Problem } from "../parts/notices.tsx";
import { linkTo } from "../route.ts";
import { call } from "../server.ts";
import { count } from "../words.ts";
import type { Saved } from "./editor-memory.ts";

function inWords({ status, listing, listed, done, retried }: JobProgress): string {
  const retries = retried > 0 ? `; ${retried.toLocaleString("en")} queued for retry` : "";
  if (listing && listed === 0) return "Backfill: looking for images…";
  if (status === "done") return `Backfill done: ${count(listed, "image")}${retries}`;
  return `Backfill: ${done.toLocaleString("en")} of ${count(listed, "image")}${listing ? " found so far" : ""}${retries}`;
}

function Failures({ failures: { images, more, example } }: { failures: SpecFailures }) {
  if (!example) return more ? <p>There were too many images to check them all for errors.</p> : null;
  return (
    <p>
      {more && "At least "}
      {count(images, "image")} could not be rendered, such as{" "}
      <a href={linkTo("image", { key: example.key })}>{example.key}</a>: {example.message}
    </p>
  );
}

/** Green only once every image is known to be well. */
function toneOf(job?: JobProgress | null, failures?: SpecFailures): string {
  if (job?.status !== "done" || !failures) return "";
  if (failures.images > 0) return "bad";
  return job.retried > 0 || failures.more ? "warn" : "good";
}

function Progress({ title, job, failures }: { title: string; job?: JobProgress | null; failures?: SpecFailures }) {
  const share = job?.status === "done" ? 1 : job?.listed ? job.done / job.listed : undefined;
  return (
    <section class={`notice ${toneOf(job, failures)}`} role="status">
      <h2>{title}</h2>
      <p>{job ? inWords(job) : "Waiting for the backfill to start…"}</p>
      {failures && <Failures failures={failures} />}
      {share === undefined ? (
        <progress key="waiting" aria-label={title} />
      ) : (
        <progress aria-label={title} value={share} />
      )}
    </section>
  );
}

/** The backfill of the change that was just made, to its end, and any others while they run. */
export function Backfills({ saved }: { saved?: Saved }) {
  const job = saved?.job;
  const own = useLoaded(async (signal) => job && call("backfill", job, signal), job, {
    pollWhile: (progress) => progress !== undefined && progress?.status !== "done",
  });
  const isDone = own.value?.status === "done";
  const failures = useLoaded(
    async (signal) => {
      if (!isDone) return undefined;
      return saved?.spec ? call("specFailures", { id: saved.spec }, signal) : { images: 0, more: false };
    },
    [job, isDone],
  );
  const running = useLoaded((signal) => call("runningBackfills", {}, signal), [], {
    pollWhile: (jobs) => jobs.length > 0,
  });
  return (
    <>
      {saved && job && <Progress title={saved.headline} job={own.value} failures={failures.value} />}
      {saved && !job && (
        <p class="notice good" role="status">
          {saved.headline}
        </p>
      )}
      <Problem message={own.error} onRetry={own.reload} />
      <Problem message={failures.error} onRetry={failures.reload} />
      {running.value
        ?.filter(({ id }) => id !== job?.id)
        .map((other) => (
          <Progress key={other.id} title={other.id.replace(/^spec:|(?<=^generate|^sweep):.*/, "")} job={other} />
        ))}
    </>
  );
}
