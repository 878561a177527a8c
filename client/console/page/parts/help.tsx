import { Dialog } from "./dialog.tsx";

const SHORTCUTS: Record<string, [keys: string, does: string][]> = {
  Anywhere: [
    ["1 2 3 4", "Images, specs, rules, review"],
    ["u", "Upload"],
    ["Esc", "Go back, or clear the selection"],
  ],
  Images: [
    ["/", "Filter by prefix"],
    ["s", "Search any part of a key"],
    ["← ↑ ↓ →", "Move between images"],
    ["x a", "Select this one, or the whole page"],
    ["Delete", "Delete the selection"],
    ["[ ]", "Previous and next page"],
    ["r", "Refresh"],
  ],
  "One image": [
    ["e", "Crop, focus and rotate"],
    ["← →", "Previous and next image"],
  ],
  Review: [
    ["a", "Approve"],
    ["x", "Reject, with a reason"],
    ["← →", "Go back to a skipped image, or skip this one"],
  ],
  "Specs and rules": [
    ["n", "New"],
    ["Ctrl/⌘ s", "Save"],
  ],
};

export const Help = ({ onClose }: { onClose(): void }) => (
  <Dialog title="Keyboard shortcuts" onClose={onClose}>
    {Object.entries(SHORTCUTS).map(([where, shortcuts]) => (
      <section key={where} class="shortcuts">
        <h3>{where}</h3>
        {shortcuts.map(([keys, does]) => (
          <div key={keys} class="row">
            <p>{does}</p>
            {keys.split(" ").map((key) => (
              <kbd key={key}>{key}</kbd>
            ))}
          </div>
        ))}
      </section>
    ))}
  </Dialog>
);
