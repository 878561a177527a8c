import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { isStaged, targetOf } from "../../../../functions/specs/staging.ts";
import type { ImageDetail, ImageRecord, OriginalRef } from "../../api.ts";
import { type EditableImage, EditImage, editableOf } from "../edit/edit-image.tsx";
import { DeleteImages } from "../gallery/delete-images.tsx";
import { EraseImages } from "../gallery/erase-images.tsx";
import { galleryPosition } from "../gallery/gallery-position.ts";
import { useAction, useLoaded } from "../loading.ts";
import { Icon, IconButton } from "../parts/icon.tsx";
import { Problem, Status, Waiting } from "../parts/notices.tsx";
import { currentRoute, go, linkTo } from "../route.ts";
import { call, download } from "../server.ts";
import { useShortcuts } from "../shortcuts.ts";
import { folderOf, nameOf } from "../words.ts";
import { History, type StoredVersion } from "./history.tsx";
import { deletedVersionOf, ImageBody } from "./image-body.tsx";
import { type Outcome, outcomeOf } from "./outcome.ts";
import { RenameImage } from "./rename-image.tsx";
import { ReplaceImage } from "./replace-image.tsx";
import { RestoreImage } from "./restore-image.tsx";

/** Which buttons make sense. */
function offersOf(detail: ImageDetail) {
  const { key, record, original, staged, history, quarantined } = detail;
  const exists = Boolean(record || original);
  return {
    restore: deletedVersionOf(detail),
    retry: [detail, staged].find(
      (one) => one?.original && ["failed", "rejected", "held"].includes(one.record?.status ?? ""),
    ),
    download: original ?? deletedVersionOf(detail),
    edit: original && record?.etag === original.etag && !isStaged(key) ? editableOf(record) : undefined,
    replace: exists && !isStaged(key),
    rename: Boolean(record && original) && !isStaged(key),
    delete: exists || Boolean(staged?.original),
    erase: exists || Boolean(staged) || history.versions.length > 0 || quarantined,
  };
}

export function ImagePage({ imageKey: key, arrivals }: { imageKey: string; arrivals: number }) {
  const {
    value: detail,
    error,
    current,
    reload,
  } = useLoaded((signal) => call("image", { key }, signal), [key, arrivals], {
    pollWhile: ({ isChanging, staged }) => isChanging || Boolean(staged?.isChanging),
  });
  const [dialog, setDialog] = useState<"replace" | "rename" | "delete" | "erase" | StoredVersion>();
  const [edited, setEdited] = useState<EditableImage>();
  const [outcome, setOutcome] = useState<Outcome>();
  const action = useAction();
  const offers: Partial<ReturnType<typeof offersOf>> = detail ? offersOf(detail) : {};
  const status = detail?.record?.status ?? (offers.restore && "deleted");
  const at = galleryPosition.keys.indexOf(key);
  const [before, after] = at < 0 ? [] : [galleryPosition.keys[at - 1], galleryPosition.keys[at + 1]];
  const open = (other?: string) => other && go(linkTo("image", { key: other }), { replace: true });
  const save = (original: OriginalRef) => action.run(() => download(key, original));

  function close() {
    setDialog(undefined);
    setEdited(undefined);
  }

  function refresh() {
    setOutcome(undefined);
    reload();
  }

  /** Even work that fails may have changed the image, so the page is always loaded again. */
  async function follow(subject: string, work: Promise<ImageRecord>): Promise<void> {
    setOutcome(undefined);
    const record = await work.finally(reload);
    setOutcome(outcomeOf(subject, record));
    close();
    const hasLeftThisKey = isStaged(key) && record.id === targetOf(key);
    if (hasLeftThisKey && currentRoute().query.key === key) open(record.id);
  }

  const button = (label: string, onClick: () => void, kind?: string) => (
    <button type="button" class={kind} disabled={action.isBusy} onClick={onClick}>
      {label}
    </button>
  );
  const { restore, retry, download: downloadable } = offers;

  useLayoutEffect(() => {
    galleryPosition.opened = key;
  }, [key]);
  // The history's buttons are far below where a result is shown.
  useEffect(() => {
    if (outcome || action.error) scrollTo(0, 0);
  }, [outcome, action.error]);
  useShortcuts({
    Escape: () => go(galleryPosition.link),
    ArrowLeft: () => open(before),
    ArrowRight: () => open(after),
    Delete: () => offers.delete && setDialog("delete"),
    Backspace: () => offers.delete && setDialog("delete"),
    e: () => action.isBusy || setEdited(offers.edit),
    r: refresh,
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
        {status && <Status status={status} />}
        <div class="actions">
          <IconButton icon="left" label="Previous image" disabled={!before} onClick={() => open(before)} />
          <IconButton icon="right" label="Next image" disabled={!after} onClick={() => open(after)} />
          {restore && button("Restore", () => setDialog(restore), "primary")}
          {retry &&
            button("Retry", () => action.run(() => follow("The retried upload", call("retry", { key: retry.key }))))}
          {offers.edit && button("Edit", () => setEdited(offers.edit))}
          {downloadable && button("Download", () => save(downloadable))}
          {offers.replace && button("Replace", () => setDialog("replace"))}
          {offers.rename && button("Rename", () => setDialog("rename"))}
          {offers.delete && button("Delete", () => setDialog("delete"))}
          {offers.erase && button("Erase", () => setDialog("erase"), "bad")}
        </div>
      </header>
      <Problem message={error} onRetry={reload} />
      <Problem message={action.error} />
      {action.isBusy && <Waiting>Working…</Waiting>}
      {outcome && current && (
        <p role="status" class={`notice ${outcome.tone}`}>
          {outcome.message}
        </p>
      )}
      {!detail && !error && <Waiting>Loading…</Waiting>}
      {detail && (
        <ImageBody detail={detail}>
          <History detail={detail} disabled={action.isBusy} onRestore={setDialog} onDownload={save} />
        </ImageBody>
      )}
      {typeof dialog === "object" && (
        <RestoreImage
          imageKey={key}
          version={dialog}
          replaces={detail?.original !== undefined}
          onClose={close}
          onRestore={(work) => follow("The restored version", work)}
        />
      )}
      {dialog === "replace" && detail && (
        <ReplaceImage detail={detail} onClose={close} onReplace={(work) => follow("The new file", work)} />
      )}
      {edited && <EditImage image={edited} onClose={close} onSave={(work) => follow("The edited image", work)} />}
      {dialog === "rename" && <RenameImage from={key} onClose={close} onRenamed={open} />}
      {dialog === "erase" && <EraseImages keys={[key]} onClose={close} onChanged={refresh} />}
      {dialog === "delete" && (
        <DeleteImages
          keys={[key]}
          onClose={close}
          onDeleted={(removals) => {
            galleryPosition.removed = removals;
            go(galleryPosition.link);
          }}
        />
      )}
    </>
  );
}
