import { useEffect, useRef, useState } from "preact/hooks";
import { Icon, type IconName } from "../parts/icon.tsx";
import { go } from "../route.ts";
import { useShortcuts } from "../shortcuts.ts";

const TYPING_MS = 250;

interface FilterBoxProps {
  label: string;
  placeholder: string;
  icon: IconName;
  shortcut: string;
  value: string;
  linkFor(typed: string): string;
}

/** A text box whose value is kept in the page's address. */
export function FilterBox({ label, placeholder, icon, shortcut, value, linkFor }: FilterBoxProps) {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState<string>();
  const link = typed === undefined ? undefined : linkFor(typed);

  useEffect(() => {
    if (link === undefined) return;
    if (typed === value) return setTyped(undefined);
    const timer = setTimeout(() => go(link, { replace: true }), TYPING_MS);
    return () => clearTimeout(timer);
  }, [link, value]);
  useShortcuts({ [shortcut]: () => input.current?.select() });

  return (
    <label class="search">
      <Icon name={icon} />
      <input
        ref={input}
        aria-label={label}
        placeholder={placeholder}
        spellcheck={false}
        autocapitalize="off"
        value={typed ?? value}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onKeyDown={(event) => ["Enter", "Escape"].includes(event.key) && event.currentTarget.blur()}
      />
      <kbd>{shortcut}</kbd>
    </label>
  );
}
