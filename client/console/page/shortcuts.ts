import { useLayoutEffect } from "preact/hooks";

const isTyping = (target: EventTarget | null) =>
  target instanceof Element && target.matches("input:not([type=checkbox]), textarea, select");

/** Binds keys by `event.key`, or `Mod+s` for Ctrl or Command. Only the latter work while someone types. */
export function useShortcuts(actions: Record<string, ((event: KeyboardEvent) => unknown) | undefined>): void {
  useLayoutEffect(() => {
    function onKey(event: KeyboardEvent) {
      // AltGr, which types [ and ] on many layouts, reports as Ctrl and Alt together.
      const modified = (event.ctrlKey && !event.altKey) || event.metaKey;
      const action = actions[modified ? `Mod+${event.key}` : event.key];
      const isBrowsers = event.altKey && event.key.startsWith("Arrow");
      if (!action || isBrowsers || document.querySelector("dialog")) return;
      if (!modified && isTyping(event.target)) return;
      event.preventDefault();
      action(event);
    }
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  });
}
