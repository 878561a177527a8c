/** Steps whose outcome depends on timing: what is copied may have been processed or not, and a rule may come too late. */
import * as fc from "fast-check";
import { atLeast, folderOf, RULES, TURN, targetOf } from "./model.ts";
import { restoreAtRest } from "./restores.ts";
import { advance, index, nth, STEPS, w } from "./steps.ts";
import {
  A,
  B,
  C,
  contentWith,
  D,
  DEAD_LINK,
  HIDDEN,
  JUNK,
  LINK_TO_A,
  LINK_TO_B,
  PAGES,
  PARTY,
  SECOND_TRIP,
  SMALL,
  TRIP,
} from "./uploads.ts";

export const pairIn = (folder) => [`${folder}/a.png`, `${folder}/b.png`];

/** A history plays on one of these sets of keys, so that its steps meet. */
export const NEIGHBOURS = [
  ...["master", "master", "process", "delete", "delete", "quarantine", "kept"].map(pairIn),
  [...pairIn("master"), "plain/é +%.png"],
  ["checked/a.png", "delete/a.png"],
  ["unzip/a.zip", "unzip/a/one.png"],
  ["unzipAndDelete/a.zip", "unzipAndDelete/a.kra"],
  ["unzipAndDelete/a.zip", "unzipAndDelete/a/one.png"],
  ["url/a", "url/b"],
];

const isArchive = (key) => /\.(zip|kra)$/.test(key);

function contentsFor(key) {
  if (isArchive(key)) return [TRIP, SECOND_TRIP, PARTY, HIDDEN];
  return key.startsWith("url/") ? [LINK_TO_A, LINK_TO_B, DEAD_LINK, C] : [A, D, B, C, SMALL, JUNK, PAGES];
}

/** Each is laid over the folder's usual rule. */
const RULE_EDITS = [
  {},
  { ...atLeast(100), onReject: "delete" },
  { ...atLeast(100), onReject: "quarantine" },
  { ...atLeast(60), onReject: "delete" },
  { ...atLeast(60), onReject: "quarantine" },
  { ...atLeast(60), onReject: undefined },
  { dimensions: undefined },
  TURN,
  { process: undefined, cleanup: undefined },
];

const upload = (action, weight) => ({
  weight,
  drawn: { key: index, content: index, w: fc.option(w, { freq: 2 }) },
  run: ({ user, key, content, w }) =>
    !(action === "stage" && isArchive(key)) && user[action](key, nth(contentsFor(key), content), w ? { w } : undefined),
});

async function isMasterArrivingBeside(world, erased) {
  for (const key of (await world.originalKeys()).filter((one) => targetOf(one) !== erased)) {
    const [{ body, etag }, record] = await Promise.all([world.original(key), world.record(key)]);
    if (!contentWith(body) && (record?.etag !== etag || record.status !== "ready")) return true;
  }
  return false;
}

export const EVERYDAY_STEPS = {
  ...STEPS,
  upload: upload("upload", 20),
  stage: upload("stage", 10),
  editMetadata: {
    ...STEPS.editMetadata,
    weight: 10,
    // As a script that fixes a header would, it goes through the whole folder.
    async run({ world, user, key, w, inParts }) {
      for (const stored of await world.originalKeys(`${folderOf(key)}/`))
        await user.editMetadata(stored, { w }, { inParts });
    },
  },
  copy: {
    ...STEPS.copy,
    weight: 14,
    run: ({ user, key, to, inParts, renames }) =>
      isArchive(key) === isArchive(to) && user[renames ? "rename" : "copy"](key, to, { inParts }),
  },
  stageOrRename: {
    weight: 5,
    drawn: { key: index, content: index, rival: fc.option(index, { freq: 2 }) },
    async run({ user, key, content, rival }) {
      if (isArchive(key)) return;
      await user.stageOrRename(key, nth(contentsFor(key), content));
      if (rival !== null) await user.upload(key, nth(contentsFor(key), rival));
    },
  },
  move: {
    weight: 8,
    // With `calls`, a worker gets only that far before the move times out.
    drawn: {
      key: index,
      to: index,
      ifExists: fc.constantFrom("fail", "overwrite"),
      calls: fc.option(fc.nat(19), { freq: 2 }),
    },
    run({ world, user, key, to, ifExists, calls }) {
      const meanwhile = async () =>
        calls === null ? world.settle() : advance(await world.start("source-created"), calls);
      return ![key, to].some(isArchive) && user.move(key, to, { ifExists, meanwhile });
    },
  },
  restore: {
    weight: 10,
    drawn: { key: index, version: index, isAtRest: fc.boolean() },
    run({ world, user, key, version, isAtRest }) {
      const choose = (versions) => nth(versions, version);
      return !isArchive(key) && (isAtRest ? restoreAtRest(world, user, key, choose) : user.restore(key, choose));
    },
  },
  // An erasure takes the hash by which a copy of its master would be known, so it is left out while one is arriving.
  erase: {
    ...STEPS.erase,
    run: async ({ world, user, key }) => !(await isMasterArrivingBeside(world, key)) && user.erase(key),
  },
  editRule: {
    weight: 10,
    drawn: { key: index, edit: fc.nat(RULE_EDITS.length - 1) },
    run: ({ user, key, edit }) => user.putRule(folderOf(key), { ...RULES[folderOf(key)], ...RULE_EDITS[edit] }),
  },
  mistypeRule: {
    weight: 1,
    drawn: { key: index },
    run: ({ user, key }) => user.rules.has(folderOf(key)) && user.mistypeRule(folderOf(key)),
  },
  revalidate: { ...STEPS.revalidate, weight: 2 },
  // Much of what users do is to pictures that arrived long ago.
  settle: { weight: 10, run: ({ world }) => world.settle() },
};
