import { SOURCE_FORMATS } from "../../../functions/specs/formats.ts";
import { describeBytes } from "../../../functions/specs/limits.ts";
import { checkKey, named } from "../arguments.ts";
import type { Connection } from "../connection/connection.ts";
import { badInput, RenditorError } from "../error.ts";
import { loadImaging } from "../offline/load-imaging.ts";
import type { Rehearsal } from "../offline/rehearse.ts";
import { findUpload, readUpload } from "../records/find.ts";
import { type ImageChanges, metadataAfter } from "../upload/edit.ts";
import { checkAmong, requireValid, standingAlone } from "./check.ts";
import { asDeployed } from "./foreign.ts";
import type { RecordInput } from "./inputs.ts";

export type Preview = Pick<Rehearsal, "record" | "files">;

/** A spec is previewed on any picture, and SVG passes only where a rule names it. */
const ANY_FORMAT = { id: "any", kind: "rule", format: SOURCE_FORMATS };

export async function preview(
  connection: Connection,
  draft: RecordInput,
  key: string,
  changes?: ImageChanges,
): Promise<Preview> {
  const { specs, uploads, limits, readCatalog } = connection;
  const entries = asDeployed(await specs.entries(), readCatalog);
  const drafts = requireValid(checkAmong(connection, entries, [draft])).map(({ record }) => record);
  const upload = await findUpload(connection, checkKey(key));
  if (!upload) throw new RenditorError("notFound", `There is no upload at ${named(key)}.`);
  if (upload.bytes > limits.imageBytes) {
    throw badInput(`${named(key)} is over the size limit of ${describeBytes(limits.imageBytes)} for an image.`);
  }

  const alone = readCatalog(drafts);
  const catalog =
    alone.specs.length > 0
      ? { ...standingAlone(alone), rules: readCatalog([ANY_FORMAT]).rules }
      : { ...readCatalog([...entries.filter(({ id }) => id !== drafts[0]?.id), ...drafts]), specs: [] };
  const { rehearse } = await loadImaging("specs.preview");
  const { record, files } = await rehearse(
    { key, bytes: await uploads.read(upload), metadata: changes ? metadataAfter(upload, changes) : upload.metadata },
    { ...connection, catalog, onDemand: true, readAsset: (asset) => readUpload(connection, asset) },
  );
  return { record, files };
}
