import { setTimeout as sleep } from "node:timers/promises";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { copyObject } from "./copies.ts";
import { createCustody } from "./custody.ts";
import { watchDrawnFiles } from "./drawn.ts";
import { libraryCommands } from "./library.ts";
import { lookOf } from "./looks.ts";
import { folderOf, MARK_KEY, ONE_OFF, RULES, ruleRecordOf, specRecordOf, stagedKey, targetOf } from "./model.ts";
import { isPrivate, PRIVATE } from "./privacy.ts";
import { createReviews } from "./reviews.ts";
import { contentWith, MARKS } from "./uploads.ts";

const inWords = (inParts) => (inParts ? ", in parts," : "");

/** The user of a world. Each action is done to the deployment, and remembered for the audits. */
export function createActor(world) {
  /** By id: what mends a record that is mistyped now. */
  const typos = new Map();
  const rules = new Map();
  const reviews = createReviews(world);
  const custody = createCustody(world, rules, reviews);
  const drawn = watchDrawnFiles(world);
  /** By key: the bytes that the user last wrote there, and whether they were a master already. */
  const written = new Map();

  const recordOf = (folder, rule) => ({
    ...ruleRecordOf(folder, rule),
    access: user.closed.has(folder) ? "private" : undefined,
  });

  /** `terms` are those of `custody.beforeWriting`. */
  async function beforeWriting(key, content, metadata, terms = {}) {
    await custody.beforeWriting(key, content, terms);
    written.set(key, terms.isMaster ? undefined : content.bytes);
    reviews.forget(key);
    user.departed.delete(targetOf(key));
    user.uploads.set(key, { content, metadata });
    user.past.push([key, content]);
    user.touched.add(key);
    // S3 orders the writes to two keys by the millisecond, at best.
    await sleep(2);
  }

  async function beforeRemoving(key) {
    await custody.beforeDeleting(key);
    user.uploads.delete(key);
    user.touched.add(key);
  }

  /** What a copy of this object is at `to`. */
  async function copyOf(object, from, to) {
    const known = contentWith(object.body);
    const content = known ?? { name: `the master at ${from}`, bytes: object.body, look: await lookOf(object) };
    const cameAsUpload = [from, stagedKey(from)].some((key) => written.get(key)?.equals(object.body));
    if (!known) reviews.noteMove(from, to);
    return { content, isMaster: !known && folderOf(from) === folderOf(to) && !cameAsUpload };
  }

  const request = (file, source) => drawn.follow(world.request(file), file, source);

  const user = {
    /** By key: the last upload, unless it has been deleted. */
    uploads: new Map(),
    /** Every upload there has been, as `[key, content]`. */
    past: [],
    /** Every key that the user has written or deleted. */
    touched: new Set(),
    /** By key: `removed` or `erased`, where the library has done that and the user has written nothing since. */
    departed: new Map(),
    /** By key: how many `calls` and `uploads` came before its last erasure. */
    erasures: new Map(),
    specs: new Map(),
    /** Every spec there has been. */
    pastSpecs: [],
    /** By folder: its rule, and every rule that it has had. */
    rules,
    pastRules: new Map(),
    /** By private folder: the workers that were running when it became so. */
    closed: new Map(),
    /** The folders whose rule has had a typo. */
    mistyped: new Set(),
    /** By source: the id of the one-off thumbnail that was asked for. */
    oneOffs: new Map(),
    /** The keys of other people's files in the renditions bucket. */
    strangers: [],
    custody,
    reviews,
    drawn,
    beforeWriting,
    beforeRemoving,
    copyOf,

    async upload(key, content, metadata) {
      world.note(`The user uploads ${content.name} to ${key} ${JSON.stringify(metadata) ?? ""}`);
      await beforeWriting(key, content, metadata);
      await world.upload(key, content.bytes, { metadata });
    },
    stage: (key, content, metadata) => user.upload(stagedKey(key), content, metadata),

    /** This and `copy` do nothing, and give `false`, if the key is empty. */
    async editMetadata(key, metadata, { inParts } = {}) {
      if (!(await world.original(key))) return false;
      world.note(`The user sets${inWords(inParts)} the metadata of ${key} to ${JSON.stringify(metadata)}`);
      await custody.beforeEditing(key);
      if (user.uploads.has(key)) user.uploads.get(key).metadata = metadata;
      await copyObject(world, key, key, { metadata, inParts });
      return true;
    },
    async copy(from, to, { inParts } = {}) {
      const object = from !== to && (await world.original(from));
      if (!object) return false;
      world.note(`The user copies${inWords(inParts)} ${from} to ${to}`);
      const { content, isMaster } = await copyOf(object, from, to);
      await beforeWriting(to, content, inParts ? undefined : user.uploads.get(from)?.metadata, { isMaster });
      await copyObject(world, from, to, { inParts });
      return true;
    },
    async rename(from, to, options) {
      if (await user.copy(from, to, options)) await user.remove(from);
    },
    async remove(key) {
      world.note(`The user deletes ${key}`);
      await beforeRemoving(key);
      // In a versioned bucket this leaves a delete marker, even at an erased key.
      if (user.departed.has(key)) user.departed.set(key, "removed");
      await world.remove(key);
    },

    async putSpec(id, spec) {
      world.note(`The user puts spec ${id} ${JSON.stringify(spec)}`);
      user.specs.set(id, spec);
      user.pastSpecs.push(spec);
      typos.delete(id);
      await world.putSpec(specRecordOf(id, spec));
    },
    async deleteSpec(id) {
      world.note(`The user deletes spec ${id}`);
      user.specs.delete(id);
      typos.delete(id);
      await world.deleteSpec(id);
    },
    /** The exact model knows only each folder's usual rule. */
    async putRule(folder, rule = RULES[folder]) {
      world.note(`The user puts the rule for ${folder}/ ${JSON.stringify(rule)}`);
      await custody.beforeRuleEdit(folder, rule);
      const before = user.pastRules.get(folder) ?? (user.past.length > 0 ? [{}] : []);
      user.pastRules.set(folder, [...before, rule]);
      rules.set(folder, rule);
      typos.delete(folder);
      await world.putSpec(recordOf(folder, rule));
    },
    async setAccess(folder, access) {
      world.note(`The user makes ${folder}/ ${access}`);
      if (access === "public") user.closed.delete(folder);
      else if (!user.closed.has(folder)) user.closed.set(folder, world.running());
      await user.putRule(folder, rules.get(folder));
    },

    async mistypeSpec(id) {
      world.note(`The user mistypes spec ${id}`);
      typos.set(id, () => (user.specs.has(id) ? user.putSpec(id, user.specs.get(id)) : user.deleteSpec(id)));
      await world.putSpec({ id, procesors: [] });
    },
    async mistypeRule(folder) {
      world.note(`The user mistypes the rule for ${folder}/`);
      user.mistyped.add(folder);
      typos.set(folder, () => user.putRule(folder, rules.get(folder)));
      await world.putSpec({ ...recordOf(folder, rules.get(folder)), sise: 1 });
    },
    /** Puts each mistyped record back as it last was, and uploads a watermark that a spec lacks. */
    async mendTypos() {
      for (const mend of typos.values()) await mend();
      typos.clear();
      const isMarkNeeded = [...user.specs.values()].some(({ coveredBy }) => coveredBy === MARK_KEY);
      if (isMarkNeeded && !user.uploads.has(MARK_KEY)) await user.upload(MARK_KEY, MARKS[0]);
    },

    async generate(options) {
      world.note(`The user runs generate ${JSON.stringify(options) ?? ""}`);
      await (await world.client()).generate(options);
    },
    async revalidate() {
      const { revisions } = await (await world.client()).revalidate({ apply: true });
      world.note(`The user runs revalidate --apply: ${revisions.map(({ action, key }) => `${action} ${key}`)}`);
      custody.beforeRevalidating();
    },
    /** This and `requestOneOff` give the worker that answers. */
    request: (id, key) => request(`${isPrivate(user, id, key) ? PRIVATE : ""}${id}/${key}.png`, key),
    async requestOneOff(key) {
      world.note(`The user asks for a one-off thumbnail of ${key}`);
      const url = await (await world.client()).thumbnailUrl(key, ONE_OFF.size.join("x"), {
        anchor: "center",
        format: "png",
      });
      const file = decodeURIComponent(new URL(url).pathname.slice(1)).replace(PRIVATE, "");
      user.oneOffs.set(key, file.split("/")[0]);
      return request(user.closed.has(folderOf(key)) ? PRIVATE + file : file, key);
    },

    async putStranger(Key) {
      world.note(`Someone else writes ${Key}`);
      user.strangers.push(Key);
      await world.s3.send(new PutObjectCommand({ Bucket: world.deployment.renditionsBucket, Key, Body: "Not ours." }));
    },
  };
  return Object.assign(user, libraryCommands(world, user));
}
