import { useEffect, useState } from "preact/hooks";
import { Gallery } from "./gallery/gallery.tsx";
import { ImagePage } from "./image/image-page.tsx";
import { useLoaded } from "./loading.ts";
import { Help } from "./parts/help.tsx";
import { Icon, IconButton } from "./parts/icon.tsx";
import { Problem } from "./parts/notices.tsx";
import { EditorPage } from "./records/editor.tsx";
import { RecordList } from "./records/list.tsx";
import { useDecisions } from "./review/decisions.ts";
import { FailedDecisions } from "./review/failed-decisions.tsx";
import { ReviewPage } from "./review/review-page.tsx";
import { go, linkTo, useRoute } from "./route.ts";
import { call } from "./server.ts";
import { useShortcuts } from "./shortcuts.ts";
import { switchTheme } from "./theme.ts";
import { UploadDialog } from "./uploads/dialog.tsx";
import { DropZone } from "./uploads/drop-zone.tsx";
import { useUploads } from "./uploads/queue.ts";
import { Tray } from "./uploads/tray.tsx";
import { capital, folderOf } from "./words.ts";

const SECTIONS = ["images", "specs", "rules", "review"];

export function App() {
  const { view, query } = useRoute();
  const [dialog, setDialog] = useState<"help" | "upload">();
  const overview = useLoaded((signal) => call("overview", {}, signal), []);
  const uploads = useUploads();
  const decisions = useDecisions();
  const arrivals = uploads.arrivals + decisions.finished;
  const section = SECTIONS.find((name) => name.startsWith(view)) ?? "images";
  const folder = folderOf(query.prefix ?? query.key ?? "");
  const [openUpload, closeDialog] = [() => setDialog("upload"), () => setDialog(undefined)];

  useEffect(() => {
    document.title = `${query.key ?? query.id ?? capital(section)} · Renditor`;
    scrollTo(0, 0);
  }, [view, query.key, query.id, query.cursor]);

  useShortcuts({
    ...Object.fromEntries(SECTIONS.map((name, index) => [index + 1, () => go(linkTo(name))])),
    u: openUpload,
    "?": () => setDialog("help"),
  });

  function page() {
    if (view === "image") return <ImagePage key={query.key} imageKey={query.key ?? ""} arrivals={arrivals} />;
    if (view === "review") return <ReviewPage key={linkTo(view, query)} query={query} decisions={decisions} />;
    if (view === "specs" || view === "rules")
      return <RecordList key={view} kind={view === "specs" ? "spec" : "rule"} />;
    if (view === "spec" || view === "rule") {
      const key = linkTo(view, query);
      return overview.value && <EditorPage key={key} kind={view} query={query} overview={overview.value} />;
    }
    return <Gallery query={query} arrivals={arrivals} onUpload={openUpload} />;
  }

  return (
    <>
      <header class="top">
        <a class="brand" href={linkTo("images")}>
          <Icon name="spec" />
          <span>Renditor</span>
        </a>
        <nav aria-label="Sections">
          {SECTIONS.map((name) => (
            <a key={name} href={linkTo(name)} aria-current={name === section ? "page" : undefined}>
              {capital(name)}
            </a>
          ))}
        </nav>
        <p class="where">{overview.value && `${overview.value.uploadsBucket} · ${overview.value.region}`}</p>
        <span class="with-keyboard">
          <IconButton icon="keyboard" label="Keyboard shortcuts" onClick={() => setDialog("help")} />
        </span>
        <IconButton icon="theme" label="Switch between light and dark" onClick={switchTheme} />
        <button type="button" class="primary" aria-label="Upload" onClick={openUpload}>
          <Icon name="upload" />
          <span>Upload</span>
        </button>
      </header>
      <main>
        <FailedDecisions decisions={decisions} />
        {overview.error ? <Problem message={overview.error} onRetry={overview.reload} /> : page()}
      </main>
      <Tray uploads={uploads} />
      {dialog !== "upload" && (
        <DropZone folder={folder} onDrop={(picked) => uploads.add(picked, folder, { replace: false })} />
      )}
      {dialog === "upload" && <UploadDialog folder={folder} uploads={uploads} onClose={closeDialog} />}
      {dialog === "help" && <Help onClose={closeDialog} />}
    </>
  );
}
