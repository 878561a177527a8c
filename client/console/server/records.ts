import { isDeepStrictEqual } from "node:util";
import { specJobId } from "../../../functions/pipeline/for-clients.ts";
import { kindOf, sourceOf } from "../../../functions/specs/entries.ts";
import { digest } from "../../../functions/specs/fingerprints.ts";
import { quote } from "../../../functions/specs/spelling.ts";
import type { Connection } from "../../library/connection/connection.ts";
import type { Issue, RenditorClient } from "../../library/index.ts";
import { checkAmong } from "../../library/specs/check.ts";
import { failuresOf } from "../../library/specs/failures.ts";
import type { Entry, Handlers, Input } from "../api.ts";
import { Refused } from "./replies.ts";
import { shapesOf } from "./shapes.ts";
import { ruleInWords, specInWords } from "./summaries.ts";

/** Counting lists the bucket and reads the records while someone waits. */
const COUNT_UP_TO = 50_000;

/** What the table would take, but the editor must not: a write to another record than the one that is open. */
function identityIssues({ entry, kind, storedId }: Input<"check">, isTaken: boolean): Issue[] {
  const idIssue = (message: string) => [{ path: ["id"], message }];
  if (kindOf(entry) !== kind) return [{ path: ["kind"], message: `must be "${kind}" here` }];
  if (storedId !== undefined && entry.id !== storedId) {
    return idIssue(`must stay ${quote(storedId)}; to rename a record, add a new one and delete this one`);
  }
  if (!entry.id) return idIssue("is missing; add it");
  return storedId === undefined && isTaken ? idIssue("is taken by another record; choose a different one") : [];
}

/** With no id, a record would be read no further. */
const named = (entry: Entry): Entry => ({ ...entry, id: entry.id || "unnamed" });

export const recordCalls = ({ specs, jobs, deployment }: RenditorClient, connection: Connection) =>
  ({
    overview: async () => ({
      uploadsBucket: deployment.uploadsBucket,
      region: deployment.region,
      ...shapesOf(connection),
    }),

    async records() {
      const records = await specs.list();
      const catalog = connection.readCatalog(records.map(({ record }) => record));
      const summaries = new Map([
        ...catalog.specs.map((spec) => [spec.id, specInWords(spec)] as const),
        ...catalog.rules.map((rule) => [rule.id, ruleInWords(rule).map((it) => `${it.name}: ${it.words}`)] as const),
      ]);
      return records.map(({ record: entry, issues: _, ...about }) => ({
        ...about,
        entry,
        revision: digest(entry),
        source: sourceOf(entry),
        summary: summaries.get(about.id) ?? [],
      }));
    },

    async check(draft) {
      const { entry, storedId } = draft;
      // Not `specs.check`, whose warnings list the bucket: errors must keep up with typing.
      const [checked] = checkAmong(connection, await connection.specs.entries(), [named(entry)]);
      const isTaken = storedId === undefined && (await specs.get(String(entry.id))) !== undefined;
      return [...identityIssues(draft, isTaken), ...(checked?.issues ?? [])];
    },

    warnings: async ({ entry }) => (await specs.check(named(entry))).flatMap(({ warnings }) => warnings),

    async impact({ id, entry }) {
      const options = { countUpTo: COUNT_UP_TO };
      const [change] = await (entry ? specs.plan({ ...entry, id }, options) : specs.planRemoval(id, options));
      const {
        action = "unchanged",
        effect,
        loseOnDemand,
        access,
        sources = [],
        images = 0,
        more = false,
        warnings = [],
      } = change ?? {};
      return { backfills: sources.length > 0, action, images, effect, loseOnDemand, access, more, warnings };
    },

    async save({ id, entry, revision, sent = [] }) {
      const stored = await specs.get(id);
      if (!stored && !entry) return {};
      const isStored = (one: Entry) =>
        isDeepStrictEqual(checkAmong(connection, [], [{ ...one, id }])[0]?.record, stored?.record);
      if ((stored && digest(stored.record)) !== revision && !sent.some(isStored)) {
        const happened = !stored ? "deleted" : revision ? "changed" : "added";
        const fix = "Copy what you need from the JSON view, then discard your changes to see theirs.";
        throw new Refused(409, `Someone else has ${happened} ${quote(id)} since you opened the editor. ${fix}`);
      }
      const [change] = await (entry ? specs.put({ ...entry, id }) : specs.remove(id));
      // A repeated save changes nothing, but the backfill of the first is still to be followed.
      const isRepeat = change?.action === "unchanged" && sent.length > 0;
      return { job: isRepeat && (await jobs.get(specJobId(id))) ? { id: specJobId(id) } : change?.job };
    },

    backfill: async (job) => (await jobs.get(job)) ?? null,

    specFailures: ({ id }) => failuresOf(connection, id, COUNT_UP_TO),

    runningBackfills: async () => (await jobs.list()).filter(({ status }) => status === "running"),
  }) satisfies Partial<Handlers>;
