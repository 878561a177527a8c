/** What the contract says should be there once all is quiet. It shares no code with the product. */

export const atLeast = (width) => ({ dimensions: { w: { gte: width } } });
const wideEnough = atLeast(40);

export const TURN = { process: { processors: [{ type: "Transpose", methods: ["rotate90"] }], format: "png" } };

/** Each folder's rule. `plain/` has none. */
export const RULES = {
  checked: wideEnough,
  quarantine: { ...wideEnough, onReject: "quarantine" },
  delete: { ...wideEnough, onReject: "delete" },
  process: TURN,
  // Turned, a picture of 64 by 48 fails the rule that it has just passed.
  master: { ...atLeast(60), ...TURN, onReject: "delete" },
  kept: { cleanup: false },
  unzip: { unzip: true },
  unzipAndDelete: { unzip: "delete" },
  url: { fetchUrls: true },
  review: { ...wideEnough, review: true },
  reviewMaster: { ...atLeast(60), ...TURN, onReject: "delete", review: true },
  reviewQuarantine: { ...wideEnough, onReject: "quarantine", review: true },
};

/** The key of the watermark that random histories use. */
export const MARK_KEY = "mark.png";

export const folderOf = (key) => key.split("/")[0];

const STAGING = ".renditor/staged/";
export const stagedKey = (key) => STAGING + key;
export const isStaged = (key) => key.startsWith(STAGING);
export const targetOf = (key) => (isStaged(key) ? key.slice(STAGING.length) : key);

export const failsChecks = (rule, look) => look.width < (rule.dimensions?.w.gte ?? 0);

/** Cropped about its centre, a card keeps its four colours. */
export const ONE_OFF = { size: [12, 12], strategy: "onDemand" };

export const ruleRecordOf = (folder, rule = RULES[folder]) => ({
  id: `rules:${folder}`,
  kind: "rule",
  source: `${folder}/`,
  ...rule,
});

/**
 * A spec stretches to `size`, and may mirror. With `sizedByMetadata`, an upload's `w` overrides the width.
 * `coveredBy` is the key of a watermark that hides the whole picture.
 */
export function specRecordOf(
  id,
  { size: [width, height], mirrors, sizedByMetadata, coveredBy, formats = ["png"], ...rest },
) {
  const resize = {
    type: "Resize",
    width: sizedByMetadata ? { metadata: "w", default: width, max: 99 } : width,
    height,
  };
  const mirror = mirrors ? [{ type: "Transpose", methods: ["flipHorizontal"] }] : [];
  const cover = coveredBy ? [{ type: "Watermark", image: coveredBy, scale: 1, margin: 0, opacity: 1 }] : [];
  // At a few pixels wide, lossy WebP smears a card's colours into one another.
  return { id, processors: [resize, ...cover, ...mirror], format: formats, options: { lossless: true }, ...rest };
}

const reordered = (quadrants, order) => order.map((at) => quadrants[at]);

export const mirrored = (look) => ({ ...look, quadrants: reordered(look.quadrants, [1, 0, 3, 2]) });

export const turnedLeft = ({ quadrants, width, height }) => ({
  quadrants: reordered(quadrants, [1, 3, 0, 2]),
  width: height,
  height: width,
});

/**
 * What becomes of an upload: the record's `status`, and what is left at its key, as exact `bytes` or only a `look`.
 * With `removed`, nothing is.
 */
export function fateOf(key, content) {
  const rule = RULES[folderOf(key)] ?? {};
  if (rule.fetchUrls && content.target) return fateOf(key, content.target);
  if (rule.unzip && content.entries)
    return { status: "unpacked", bytes: content.bytes, removed: rule.unzip === "delete" };
  const { look, bytes } = content;
  if (!look || failsChecks(rule, look)) {
    const broken = look ? "dimensions" : content.name.startsWith("link") ? "url" : "content";
    return { status: "rejected", broken, bytes, removed: Boolean(rule.onReject) };
  }
  if (rule.process && content.hasPages) return { status: "ready", broken: "spec", look, bytes };
  return rule.process ? { status: "ready", look: turnedLeft(look) } : { status: "ready", look, bytes };
}

/** The files that a spec calls for. One with a hashed name has no `key`, and an on-demand one is `optional`. */
export function filesOf(id, spec, key, look, metadata) {
  const { size, mirrors, sizedByMetadata, formats = ["png"], widths = [], source = [""], namer, strategy } = spec;
  if (!source.some((prefix) => key.startsWith(prefix))) return [];
  const [width, height] = [Number((sizedByMetadata && metadata?.w) || size[0]), size[1]];
  const { quadrants } = mirrors ? mirrored(look) : look;
  return formats.flatMap((format) =>
    [undefined, ...widths].map((scaled) => ({
      spec: id,
      format,
      quadrants,
      width: scaled ?? width,
      height: Math.round((height * (scaled ?? width)) / width),
      optional: strategy === "onDemand",
      key: namer ? undefined : `${id}${scaled ? `@${scaled}w` : ""}/${key}.${format === "jpeg" ? "jpg" : format}`,
    })),
  );
}

export const entriesOf = (key, { entries = {} }) =>
  Object.entries(RULES[folderOf(key)]?.unzip ? entries : {}).map(([path, content]) => [
    `${key.replace(/\.zip$/, "")}/${path}`,
    content,
  ]);
