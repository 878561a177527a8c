import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon } from "../parts/icon.tsx";
import { droppedFiles, mayHoldFiles, type PickedFile } from "./picked-files.ts";

/** Takes what is dropped anywhere on the page. Says whether something is being dragged over it. */
export function useDrops(onDrop: (picked: PickedFile[]) => void): boolean {
  const [depth, setDepth] = useState(0);
  const isFromThisPage = useRef(false);

  useLayoutEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const onDrag = (type: "dragenter" | "dragleave" | "dragover" | "drop", act: (data: DataTransfer) => void) =>
      addEventListener(
        type,
        (event) => {
          if (isFromThisPage.current || !mayHoldFiles(event.dataTransfer)) return;
          event.preventDefault();
          act(event.dataTransfer);
        },
        { signal },
      );
    const take = (data: DataTransfer) => droppedFiles(data).then((picked) => picked.length > 0 && onDrop(picked));

    for (const type of ["dragstart", "dragend"]) {
      addEventListener(type, () => Object.assign(isFromThisPage, { current: type === "dragstart" }), { signal });
    }
    // Each element that the pointer crosses reports an entry and an exit of its own.
    onDrag("dragenter", () => setDepth((n) => n + 1));
    onDrag("dragleave", () => setDepth((n) => Math.max(0, n - 1)));
    onDrag("dragover", (data) => Object.assign(data, { dropEffect: "copy" }));
    onDrag("drop", (data) => {
      setDepth(0);
      take(data);
    });
    return () => controller.abort();
  });

  return depth > 0;
}

export function DropZone({ folder, onDrop }: { folder: string; onDrop(picked: PickedFile[]): void }) {
  if (!useDrops(onDrop)) return null;
  return (
    <div class="drop-zone">
      <Icon name="upload" />
      <p>Drop to upload to {folder ? <code>{folder}</code> : "the root of the bucket"}</p>
    </div>
  );
}
