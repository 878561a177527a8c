import { useLayoutEffect, useState } from "preact/hooks";
import { isStaged, targetOf } from "../../../../functions/specs/staging.ts";
import type { AppliedRule, ImageRecord, ImageStatus } from "../../api.ts";
import { useLoaded } from "../loading.ts";
import { Icon, IconButton } from "../parts/icon.tsx";
import { Empty, Problem, Reasons, Status, Waiting } from "../parts/notices.tsx";
import { Picture } from "../parts/picture.tsx";
import { go, linkTo } from "../route.ts";
import { call, mayHavePicture, pictureUrl } from "../server.ts";
import { useShortcuts } from "../shortcuts.ts";
import { describeBytes, folderOf, labelOf, nameOf, sides } from "../words.ts";
import { DeleteImages } from "./delete-images.tsx";
import { galleryPosition } from "./gallery-position.ts";
import { RenameImage } from "./rename-image.tsx";
import { Renditions } from "./renditions.tsx";

const HEADLINES: Record<ImageStatus, string> = {
  processing: "This image is being processed",
  ready: "Some renditions could not be made",
  rejected: "Why it was rejected",
  held: "This image is held until an invalid rule is fixed",
  failed: "All retries failed. Fix the cause, then run renditor redrive",
  detached: "The original was deleted, but a rule keeps its renditions",
  unpacked: "Some entries were skipped",
  pending: "It passed the checks, and waits for a review.",
  deleted: "It was deleted, and can be restored from its history.",
};

function Verdict({ record: { status, errors, warnings } }: { record: ImageRecord }) {
  const isWell = errors.length === 0 && (status === "ready" || status === "unpacked");
  return (
    <>
      {!isWell && (
        <section class={`notice ${errors.length === 0 ? "" : status === "held" ? "warn" : "bad"}`}>
          <h2>{HEADLINES[status]}</h2>
          <Reasons errors={errors} />
        </section>
      )}
      {warnings.map((warning) => (
        <p key={warning} class="notice warn">
          {warning}
        </p>
      ))}
    </>
  );
}

function Facts({ record }: { record: ImageRecord }) {
  const facts = {
    Dimensions: record.width && sides(record),
    Format: record.format?.toUpperCase(),
    Size: record.bytes !== undefined && describeBytes(record.bytes),
    Frames: (record.frames ?? 1) > 1 && record.frames,
    Colour: record.color,
    "Upload ID": record.uploadId,
    Updated: new Date(record.updatedAt).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
  };
  return (
    <section class="panel">
      <h2>Original</h2>
      <dl>
        {Object.entries(facts).map(
          ([name, value]) => value && [<dt key={name}>{name}</dt>, <dd key={`${name}:`}>{value}</dd>],
        )}
      </dl>
    </section>
  );
}

const Metadata = ({ metadata }: { metadata: Record<string, string> }) => (
  <section class="panel" aria-label="Metadata">
    <h2>Metadata</h2>
    <dl>
      {Object.entries(metadata).map(([name, value]) => [<dt key={name}>{name}</dt>, <dd key={`${name}:`}>{value}</dd>])}
    </dl>
  </section>
);

const Rules = ({ rules, imageKey }: { rules: AppliedRule[]; imageKey: string }) => (
  <section class="panel" aria-label="Rules that apply">
    <h2>Rules that apply</h2>
    {rules.length === 0 && (
      <p class="faint">
        None, so any readable picture is accepted here. <a href={linkTo("rule", { sample: imageKey })}>Add a rule</a>
      </p>
    )}
    {rules.map(({ id, problem, terms }) => (
      <div key={id} class="applied">
        <a href={linkTo("rule", { id, sample: imageKey })}>{id}</a>
        {problem && <p class="bad">{problem}</p>}
        <dl>
          {terms.map(({ name, words, overridden }) => [
            <dt key={name}>{labelOf(name)}</dt>,
            <dd key={`${name}:`}>{overridden ? <s title="A more specific rule overrides this">{words}</s> : words}</dd>,
          ])}
        </dl>
      </div>
    ))}
  </section>
);

export function ImagePage({ imageKey: key }: { imageKey: string }) {
  const detail = useLoaded((signal) => call("image", { key }, signal), key, {
    pollWhile: ({ record }) => record?.status === "processing",
  });
  const [isDeleting, setDeleting] = useState(false);
  const [isRenaming, setRenaming] = useState(false);
  const record = detail.value?.record;
  const at = galleryPosition.keys.indexOf(key);
  const [before, after] = at < 0 ? [] : [galleryPosition.keys[at - 1], galleryPosition.keys[at + 1]];
  const open = (other?: string) => other && go(linkTo("image", { key: other }), { replace: true });

  useLayoutEffect(() => {
    galleryPosition.opened = key;
  }, [key]);
  useShortcuts({
    Escape: () => go(galleryPosition.link),
    ArrowLeft: () => open(before),
    ArrowRight: () => open(after),
    Delete: () => setDeleting(record !== undefined),
    Backspace: () => setDeleting(record !== undefined),
    r: detail.reload,
  });

  return (
    <>
      <header class="heading">
        <a class="button quiet square" href={galleryPosition.link} aria-label="Back to the images">
          <Icon name="left" />
        </a>
        <h1>
          {folderOf(key) && <a href={linkTo("images", { prefix: folderOf(key) })}>{folderOf(key)}</a>}
          {nameOf(key)}
        </h1>
        {record && <Status status={record.status} />}
        <div class="actions">
          <IconButton icon="left" label="Previous image" disabled={!before} onClick={() => open(before)} />
          <IconButton icon="right" label="Next image" disabled={!after} onClick={() => open(after)} />
          <button
            type="button"
            disabled={!record || record.status === "detached" || isStaged(key)}
            onClick={() => setRenaming(true)}
          >
            Rename
          </button>
          <button type="button" disabled={!record} onClick={() => setDeleting(true)}>
            <Icon name="trash" /> Delete
          </button>
        </div>
      </header>
      <Problem message={detail.error} onRetry={detail.reload} />
      {!detail.value && !detail.error && <Waiting>Loading…</Waiting>}
      {detail.value && !record && (
        <Empty icon="file" title="This key has no record">
          <p>
            The image was deleted, or the pipeline hasn't seen it yet. For objects that were in the bucket before
            Renditor, run <code>renditor generate</code>.
          </p>
        </Empty>
      )}
      {detail.value && record && (
        <div class="columns">
          <div class="stack">
            {isStaged(key) && (
              <p class="notice">
                This upload is staged, and has not changed{" "}
                <a href={linkTo("image", { key: targetOf(key) })}>{targetOf(key)}</a>.
              </p>
            )}
            <Verdict record={record} />
            <div class="stage">
              <Picture
                src={mayHavePicture(record) ? pictureUrl(key, "large", record.updatedAt) : undefined}
                alt={key}
              />
            </div>
            {record.status === "unpacked" && (
              <a class="button" href={linkTo("images", { prefix: `${key.replace(/\.zip$/i, "")}/` })}>
                Show what was unpacked
              </a>
            )}
            <Renditions detail={detail.value} record={record} />
          </div>
          <aside class="stack">
            <Facts record={record} />
            {record.metadata && <Metadata metadata={record.metadata} />}
            <Rules rules={detail.value.rules} imageKey={targetOf(key)} />
          </aside>
        </div>
      )}
      {isRenaming && <RenameImage from={key} onClose={() => setRenaming(false)} onRenamed={open} />}
      {isDeleting && (
        <DeleteImages keys={[key]} onClose={() => setDeleting(false)} onDeleted={() => go(galleryPosition.link)} />
      )}
    </>
  );
}
