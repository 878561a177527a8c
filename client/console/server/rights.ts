import type { Connection } from "../../library/connection/connection.ts";
import { explain, isDenial } from "../../library/connection/faults.ts";
import { Refused } from "./replies.ts";

/** By the last part of a route's path. */
const NEEDS: Record<string, [action: string, grant: string]> = {
  decide: ["approve or reject images", "grantReview"],
  erase: ["erase images", "grantErase"],
  editImage: ["edit images", "grantUpload"],
  restore: ["restore images", "grantUpload"],
  replace: ["replace images", "grantUpload"],
  removeImages: ["delete images", "grantUpload"],
  original: ["download originals", "grantUpload"],
  retry: ["retry images", "grantOperate"],
};

/** AWS names the API call that it refused. A person needs to know which grant to ask for. */
export function inPlainWords(error: unknown, { aws }: Connection, route: string): unknown {
  const need = isDenial(error) && NEEDS[route];
  if (!need) return explain(error, aws);
  return new Refused(403, `These credentials are not allowed to ${need[0]}. That needs ${need[1]}.`);
}
