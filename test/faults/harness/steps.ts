/** What a random history is made of. Each step has a `weight`, the fields that it is `drawn` with, and a `run`. */
import * as fc from "fast-check";
import { editDuringDownload } from "./downloads.ts";
import { folderOf, MARK_KEY } from "./model.ts";
import { THUMB, WIDER } from "./story.ts";
import { A, B, C, DEAD_LINK, JUNK, LINK_TO_A, LINK_TO_B, MARKS, PAGES, PARTY, SMALL, TRIP } from "./uploads.ts";
import { FAULTS } from "./wire.ts";

const PICTURES = [A, B, C, SMALL, JUNK];
const ARCHIVES = [TRIP, PARTY, A];

/** The keys, and what may be uploaded to each. */
export const CONTENTS = {
  "plain/a.png": PICTURES,
  "plain/é +%.png": PICTURES,
  "checked/a.png": PICTURES,
  "quarantine/a.png": [SMALL, ...PICTURES],
  "delete/a.png": [SMALL, ...PICTURES],
  "process/a.png": [PAGES, ...PICTURES],
  "unzip/a.zip": ARCHIVES,
  "unzipAndDelete/a.zip": ARCHIVES,
  "url/a": [LINK_TO_A, LINK_TO_B, DEAD_LINK, C],
};

/** No other spec has their height, so a clean file of that height was drawn for the private one. */
export const CLEAN = { size: [20, 15], access: "private" };
export const COVERED = { size: [20, 15], coveredBy: MARK_KEY };

const SPECS = [
  THUMB,
  WIDER,
  { ...THUMB, formats: ["webp", "png"] },
  { ...WIDER, widths: [12] },
  { ...THUMB, source: ["plain/", "process/"] },
  { ...WIDER, source: ["checked/", "url/", "unzip"] },
  { ...THUMB, source: ["elsewhere/"] },
  { ...THUMB, sizedByMetadata: true },
  { ...THUMB, namer: "hash" },
  { ...WIDER, namer: "sourceNameDotHash" },
  { ...THUMB, access: "private" },
  { ...WIDER, namer: "hash", access: "private" },
  { ...THUMB, strategy: "onDemand", access: "private" },
  { ...THUMB, strategy: "onDemand" },
  { ...WIDER, strategy: "onDemand" },
  CLEAN,
  COVERED,
];

// S3 can't make a write conditional on metadata, so it is left out where a rule rewrites or removes uploads.
const takesMetadata = (key) => /^(plain|checked)\//.test(key);

export const nth = (choices, index) => choices[index % choices.length];

export async function advance(worker, calls, fault) {
  for (let left = worker ? calls : 0; left > 0; left--) {
    const pending = await worker.nextCalls();
    if (pending.length > 0) await worker.step(nth(pending, left), fault);
  }
}

// A `key` picks among the history's keys, and a `worker` among those that are running.
export const index = fc.nat(59);
const id = fc.constantFrom("one", "two");
export const w = fc.constantFrom("20", "28");
const seconds = fc.constantFrom(2, 2, 20, 100, 400);

const widened = (spec) => ({ ...spec, widths: spec.widths?.includes(8) ? spec.widths : [...(spec.widths ?? []), 8] });
const withWebp = (spec) => ({ ...spec, formats: ["png", "webp"] });

const BY_USERS = {
  upload: {
    weight: 20,
    drawn: { key: index, content: index, w: fc.option(w, { freq: 2 }) },
    run: ({ user, key, content, w }) =>
      user.upload(key, nth(CONTENTS[key], content), w && takesMetadata(key) ? { w } : undefined),
  },
  editMetadata: {
    weight: 3,
    drawn: { key: index, w, inParts: fc.boolean() },
    run: ({ user, key, w, inParts }) => takesMetadata(key) && user.editMetadata(key, { w }, { inParts }),
  },
  copy: {
    weight: 3,
    drawn: { key: index, to: index, inParts: fc.boolean(), renames: fc.boolean() },
    run: ({ user, key, to, inParts, renames }) =>
      [key, to].every(takesMetadata) && user[renames ? "rename" : "copy"](key, to, { inParts }),
  },
  remove: { weight: 6, drawn: { key: index }, run: ({ user, key }) => user.remove(key) },
  removeByLibrary: { weight: 3, drawn: { key: index }, run: ({ user, key }) => user.removeByLibrary(key) },
  erase: { weight: 3, drawn: { key: index }, run: ({ user, key }) => user.erase(key) },
  retry: { weight: 2, drawn: { key: index }, run: ({ user, key }) => user.retry(key) },
  editDuringDownload: {
    weight: 4,
    drawn: { key: index, w },
    run: ({ world, user, key, w }) => folderOf(key) === "url" && editDuringDownload(world, user, key, { w }),
  },
  changeMark: {
    weight: 3,
    drawn: { mark: fc.nat(MARKS.length) },
    run: ({ user, mark }) => (MARKS[mark] ? user.upload(MARK_KEY, MARKS[mark]) : user.remove(MARK_KEY)),
  },
  // One edit changes both `access` and the drawing.
  publishCovered: {
    weight: 2,
    drawn: { id, isOnDemand: fc.boolean() },
    async run({ world, user, id, isOnDemand }) {
      await user.putSpec(id, CLEAN);
      await world.runOthers();
      await user.putSpec(id, { ...COVERED, ...(isOnDemand && { strategy: "onDemand" }) });
    },
  },
  putSpec: { weight: 8, drawn: { id, spec: index }, run: ({ user, id, spec }) => user.putSpec(id, nth(SPECS, spec)) },
  addToSpec: {
    weight: 3,
    drawn: { id, what: fc.constantFrom("width", "format") },
    run: ({ user, id, what }) =>
      user.specs.has(id) && user.putSpec(id, (what === "width" ? widened : withWebp)(user.specs.get(id))),
  },
  deleteSpec: { weight: 2, drawn: { id }, run: ({ user, id }) => user.deleteSpec(id) },
  mistypeSpec: { weight: 2, drawn: { id }, run: ({ user, id }) => user.mistypeSpec(id) },
  mistypeRule: { weight: 2, run: ({ user }) => user.mistypeRule("checked") },
  request: {
    weight: 4,
    drawn: { key: index, id },
    run: ({ user, key, id }) => user.request(id, key),
  },
  setAccess: {
    weight: 4,
    drawn: { key: index, access: fc.constantFrom("private", "private", "public") },
    run: ({ user, key, access }) => user.rules.has(folderOf(key)) && user.setAccess(folderOf(key), access),
  },
  requestOneOff: { weight: 2, drawn: { key: index }, run: ({ user, key }) => user.requestOneOff(key) },
  revalidate: { weight: 1, run: ({ user }) => user.revalidate() },
  // Rare, because these two mend what the other steps are there to find.
  generate: { weight: 1, drawn: { force: fc.boolean() }, run: ({ user, force }) => user.generate({ force }) },
  sweep: { weight: 1, run: ({ world }) => world.sweep() },
};

const BY_AWS = {
  start: {
    weight: 24,
    drawn: { first: index, calls: fc.nat(9) },
    run: async ({ world, first, calls }) =>
      advance(await world.start(nth(world.functions, first), ...world.functions), calls),
  },
  advance: {
    weight: 14,
    drawn: { worker: index, calls: fc.nat(9) },
    run: ({ worker, calls }) => advance(worker, calls),
  },
  runOthers: { weight: 8, run: ({ world }) => world.runOthers() },
  wait: { weight: 8, drawn: { seconds }, run: ({ world, seconds }) => world.wait(seconds) },
  fail: {
    weight: 8,
    drawn: { worker: index, fault: fc.constantFrom(...Object.keys(FAULTS)), calls: fc.constantFrom(1, 3, 9) },
    run: ({ worker, fault, calls }) => advance(worker, calls, FAULTS[fault]),
  },
  kill: { weight: 6, drawn: { worker: index }, run: async ({ worker }) => worker?.kill((await worker.nextCalls())[0]) },
  loseAcknowledgement: {
    weight: 2,
    drawn: { worker: index },
    run: ({ worker }) => worker && Object.assign(worker, { losesAcknowledgement: true }),
  },
  duplicate: {
    weight: 4,
    drawn: { message: index },
    run: ({ world, message }) => world.repeat(nth(world.delivered, message)),
  },
  delay: {
    weight: 4,
    drawn: { queue: fc.constantFrom("created", "removed", "backfill", "fetch"), seconds },
    run: ({ world, queue, seconds }) => world.delay(queue, seconds),
  },
};

export const STEPS = { ...BY_USERS, ...BY_AWS };
