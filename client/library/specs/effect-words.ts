/** An edit's effect in words, for the CLI and the console alike. It imports nothing that a browser lacks. */
import type { PlannedChange } from "./counts.ts";

type Planned = Pick<PlannedChange, "action" | "images" | "effect" | "loseOnDemand" | "more" | "access">;

const isUncounted = ({ images, effect, more }: Planned) => more || (!effect && images > 0);

const mayLoseUncounted = (change: Planned) => change.action !== "create" && isUncounted(change);

/** Whether files are deleted, or may be among the images that weren't counted. A file on demand counts as one. */
export const mayDeleteFiles = (change: Planned): boolean =>
  (change.effect?.lose ?? 0) + (change.loseOnDemand ?? 0) > 0 || mayLoseUncounted(change);

/** Whether images become public, or may among those that weren't counted. */
export const mayMakePublic = ({ access }: Planned): boolean =>
  access !== undefined && (access.madePublic > 0 || access.uncounted.includes("madePublic"));

export function accessInWords({ access }: Planned): string[] {
  function say(name: "madePublic" | "madePrivate", state: string, consequence: string) {
    const [amount = 0, isPartial] = [access?.[name], access?.uncounted.includes(name)];
    const images = `${amount.toLocaleString("en")} ${amount === 1 ? "image becomes" : "images become"}`;
    if (amount > 0) return `${isPartial ? "At least " : ""}${images} ${state}. ${consequence}`;
    return isPartial ? `Not every image could be counted, and some may become ${state}. ${consequence}` : [];
  }
  return [
    say("madePublic", "public", "Anyone will be able to fetch those renditions, with no signature."),
    say("madePrivate", "private", "The public URLs of those renditions will stop working."),
  ].flat();
}

export function effectInWords(planned: Planned): string[] {
  const { gain = 0, change = 0, lose = 0, unjudged = 0 } = planned.effect ?? {};
  const { loseOnDemand = 0 } = planned;
  const say = (amount: number, ofOne: string, ofMany: string, rest: string) =>
    amount > 0 &&
    `${planned.more ? "At least " : ""}${amount.toLocaleString("en")} ${amount === 1 ? ofOne : ofMany} ${rest}`;
  const lines = [
    say(gain, "image gains", "images gain", "files."),
    say(change, "image has", "images have", "files re-rendered, at the same URLs."),
    say(lose, "image loses", "images lose", "files. The URLs of those files will stop working."),
    say(loseOnDemand, "image loses", "images lose", "files that are rendered on demand. Those URLs will stop working."),
    say(unjudged, "upload is", "uploads are", "not checked yet, and may gain files."),
    lose === 0 &&
      mayLoseUncounted(planned) &&
      `${planned.effect ? "Counting stopped early" : "These credentials can't read the images table"}, so images may lose files, and those URLs would stop working.`,
  ].filter((line) => line !== false);
  return lines.length > 0 || isUncounted(planned) || planned.access ? lines : ["No stored files change."];
}
