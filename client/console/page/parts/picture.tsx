import { useState } from "preact/hooks";
import { Icon } from "./icon.tsx";

interface PictureProps {
  src?: string;
  alt?: string;
  color?: string;
  onSettled?(isShown: boolean): void;
}

/** A picture that loads when it nears the screen, with an icon in its place if there is none to be had. */
export function Picture({ src, alt = "", color, onSettled }: PictureProps) {
  const [settled, setSettled] = useState<{ src?: string; broken?: boolean }>({});
  const isSettled = settled.src === src;
  const isMissing = !src || (isSettled && settled.broken);
  function settle(broken: boolean) {
    setSettled({ src, broken });
    onSettled?.(!broken);
  }
  return (
    <span class={isMissing ? "picture missing" : "picture"} style={{ backgroundColor: isSettled ? undefined : color }}>
      {isMissing ? (
        <Icon name="file" />
      ) : (
        // Dragging it would hand its URL, and so the token, to whatever it is dropped on.
        <img
          loading="lazy"
          decoding="async"
          draggable={false}
          src={src}
          alt={alt}
          onLoad={() => settle(false)}
          onError={() => settle(true)}
        />
      )}
    </span>
  );
}
