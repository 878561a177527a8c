/** What a stored object shows. */
import { lookAt, sameColors } from "../../support/pictures.ts";

const looks = new Map();

/** `undefined` if it is no picture. */
export function lookOf({ body, etag = body.toString("base64") }) {
  if (!looks.has(etag))
    looks.set(
      etag,
      lookAt(body).catch(() => undefined),
    );
  return looks.get(etag);
}

export const hasSameColors = (one, other) => sameColors(one.quadrants, other.quadrants, 40);

export const isAlike = (one, other) =>
  one.width === other.width && one.height === other.height && hasSameColors(one, other);
