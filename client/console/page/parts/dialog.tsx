import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useAction } from "../loading.ts";
import { IconButton } from "./icon.tsx";
import { Problem, Waiting } from "./notices.tsx";

interface DialogProps {
  title: string;
  wide?: boolean;
  /** Work has begun that closing would not stop, so the dialog can't be closed. */
  isBusy?: boolean;
  onClose(): void;
  children: ComponentChildren;
}

/** The browser's own modal, which traps the focus, closes on Escape and gives the focus back. */
export function Dialog({ title, wide, isBusy = false, onClose, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  // On the window, since the focus leaves the dialog when its buttons are disabled.
  useLayoutEffect(() => {
    const ignoreEscape = (event: KeyboardEvent) => isBusy && event.key === "Escape" && event.preventDefault();
    addEventListener("keydown", ignoreEscape);
    return () => removeEventListener("keydown", ignoreEscape);
  }, [isBusy]);
  return (
    <dialog
      ref={dialog}
      class={wide ? "wide" : undefined}
      aria-labelledby={heading}
      aria-busy={isBusy}
      onCancel={(event) => (isBusy ? event.preventDefault() : onClose())}
      // A browser lets a second request, such as a phone's Back, close it regardless.
      onClose={({ currentTarget }) => currentTarget.isConnected && (isBusy ? currentTarget.showModal() : onClose())}
    >
      <header class="row">
        <h2 id={heading}>{title}</h2>
        <IconButton icon="close" label="Close" disabled={isBusy} onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

interface ConfirmProps extends DialogProps {
  action: string;
  /** The focus then starts on Cancel, so that a stray Enter destroys nothing. */
  dangerous?: boolean;
  /** What the action will do is not known yet, so it can't be confirmed. */
  isWaiting?: boolean;
  /** What it throws is shown, and the dialog stays open. */
  onConfirm(): Promise<void>;
}

export function Confirm({
  action,
  dangerous = false,
  isWaiting = false,
  onConfirm,
  children,
  ...dialog
}: ConfirmProps) {
  const { isBusy, error, run } = useAction();
  const footer = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    if (!isWaiting && !isBusy) footer.current?.querySelectorAll("button")[dangerous ? 0 : 1]?.focus();
  }, [isWaiting, isBusy, dangerous]);
  return (
    <Dialog {...dialog} isBusy={isBusy}>
      {children}
      <Problem message={error} />
      {isBusy && <Waiting>Working…</Waiting>}
      <footer ref={footer}>
        <button type="button" autofocus={dangerous} disabled={isBusy} onClick={dialog.onClose}>
          Cancel
        </button>
        <button
          type="button"
          class={dangerous ? "danger" : "primary"}
          autofocus={!dangerous}
          disabled={isBusy || isWaiting}
          onClick={() => run(onConfirm)}
        >
          {action}
        </button>
      </footer>
    </Dialog>
  );
}
