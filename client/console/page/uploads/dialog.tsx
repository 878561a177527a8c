import { useRef, useState } from "preact/hooks";
import { Dialog } from "../parts/dialog.tsx";
import { Icon } from "../parts/icon.tsx";
import { useDrops } from "./drop-zone.tsx";
import { type PickedFile, pickedFrom } from "./picked-files.ts";
import type { Uploads } from "./queue.ts";

const asFolder = (typed: string) => typed.trim().replace(/^\/+/, "").replace(/[^/]$/, "$&/");

export function UploadDialog(props: { folder: string; uploads: Uploads; onClose(): void }) {
  const [folder, setFolder] = useState(props.folder);
  const [replace, setReplace] = useState(false);
  const [template, setTemplate] = useState("");
  const [url, setUrl] = useState("");
  const picker = useRef<HTMLInputElement>(null);
  function start(picked: PickedFile[]) {
    props.uploads.add(picked, asFolder(folder), { replace, template: template.trim() });
    props.onClose();
  }
  const isDragging = useDrops(start);

  return (
    <Dialog title="Upload" onClose={props.onClose}>
      <label class="field">
        <span>Folder</span>
        <input
          value={folder}
          placeholder="The root of the bucket"
          spellcheck={false}
          onInput={(event) => setFolder(event.currentTarget.value)}
        />
      </label>
      <label class="field">
        <span>Name template</span>
        <input
          value={template}
          placeholder="The file's own name"
          spellcheck={false}
          onInput={(event) => setTemplate(event.currentTarget.value)}
        />
        <small>{"{slug}.{ext} turns My Café.JPG into my-cafe.jpg. Also: {name}, {date}, {uuid}"}</small>
      </label>
      <label class="tick">
        <input type="checkbox" checked={replace} onChange={(event) => setReplace(event.currentTarget.checked)} />
        Replace an image of the same name, if the new one is accepted
      </label>
      <button
        type="button"
        class={isDragging ? "target over" : "target"}
        autofocus
        onClick={() => picker.current?.click()}
      >
        <Icon name="upload" />
        Choose files, or drop files and folders here
      </button>
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={(event) => start(pickedFrom(event.currentTarget.files ?? []))}
      />
      <form
        class="row by-url"
        onSubmit={(event) => {
          event.preventDefault();
          start([{ name: url.trim() }]);
        }}
      >
        <label class="field">
          <span>Or from a URL</span>
          <input
            type="url"
            required
            placeholder="https://example.com/photo.jpg"
            value={url}
            onInput={(event) => setUrl(event.currentTarget.value)}
          />
        </label>
        <button type="submit">Fetch</button>
      </form>
    </Dialog>
  );
}
