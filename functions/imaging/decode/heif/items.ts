/** The still pictures in a HEIF file (ISO/IEC 23008-12), as far as sharp doesn't tell of them. */
import { type Box, boxesIn, descend, find, numberAt } from "./boxes.ts";

/** A coded picture. */
export interface Item {
  readonly properties: readonly Box[];
  /** The start of its data, or of its first tile's. */
  readonly data?: Buffer;
  readonly isGrid: boolean;
}

export interface Still {
  readonly color: Item;
  readonly alpha?: Item;
  readonly isPremultiplied: boolean;
}

/** The places in `ipco`, counted from 1, of an item's properties. */
function propertyPlaces(ipma: Buffer, item: number): number[] {
  const [idBytes, placeBytes] = [ipma.readUInt8(0) === 0 ? 2 : 4, ipma.readUInt8(3) & 1 ? 2 : 1];
  for (let at = 8; at < ipma.length; ) {
    const [count, first] = [ipma.readUInt8(at + idBytes), at + idBytes + 1];
    if (ipma.readUIntBE(at, idBytes) === item) {
      // The top bit marks a property as essential.
      const place = (index: number) =>
        ipma.readUIntBE(first + index * placeBytes, placeBytes) % 2 ** (8 * placeBytes - 1);
      return Array.from({ length: count }, (_, index) => place(index));
    }
    at = first + count * placeBytes;
  }
  return [];
}

interface Extent {
  readonly item: number;
  /** 0 is in the file, and 1 in the `idat` box. */
  readonly method: number;
  readonly start: number;
  /** 0 is up to the end. */
  readonly length: number;
}

/** The pieces of all items' data. */
function* extentsIn(iloc: Buffer): Generator<Extent> {
  const [version, sizes] = [iloc.readUInt8(0), iloc.readUInt16BE(4)];
  const [offsetBytes, lengthBytes, baseBytes] = [sizes >> 12, (sizes >> 8) & 15, (sizes >> 4) & 15];
  const [idBytes, methodBytes, indexBytes] = [version < 2 ? 2 : 4, version ? 2 : 0, version ? sizes & 15 : 0];
  const extentBytes = indexBytes + offsetBytes + lengthBytes;
  for (let at = 6 + idBytes; at < iloc.length; ) {
    const [item, method] = [numberAt(iloc, at, idBytes), numberAt(iloc, at + idBytes, methodBytes) & 15];
    const base = numberAt(iloc, at + idBytes + methodBytes + 2, baseBytes);
    at += idBytes + methodBytes + 2 + baseBytes + 2;
    // Extents of no bytes are all the same.
    for (let left = extentBytes ? iloc.readUInt16BE(at - 2) : 1; left > 0; left--, at += extentBytes) {
      const start = base + numberAt(iloc, at + indexBytes, offsetBytes);
      yield { item, method, start, length: numberAt(iloc, at + indexBytes + offsetBytes, lengthBytes) };
    }
  }
}

/** An item's first extent. */
function dataOf(id: number, iloc: Buffer, file: Buffer, idat?: Buffer): Buffer | undefined {
  for (const { item, method, start, length } of extentsIn(iloc)) {
    if (item === id) return (method ? idat : file)?.subarray(start, start + (length || file.length));
  }
  return undefined;
}

/** Whether any item's data lies past the end of the file. Throws a `RangeError` if a box is short. */
export function lacksItemData(file: Buffer): boolean {
  const iloc = find(boxesIn(descend(file, "meta"), 4), "iloc");
  for (const { method, start, length } of iloc ? extentsIn(iloc) : []) {
    if (method === 0 && start + length > file.length) return true;
  }
  return false;
}

const idsIn = (list: Buffer, count: number, idBytes: number) =>
  Array.from({ length: Math.min(count, list.length / idBytes) }, (_, at) => numberAt(list, at * idBytes, idBytes));

const primaryId = (pitm: Buffer) => numberAt(pitm, 4, pitm[0] === 0 ? 2 : 4);

/** From each item to the first one that it refers to. `targets` lists them all. */
function referencesIn(iref: Buffer | undefined) {
  const idBytes = iref?.[0] === 0 ? 2 : 4;
  return boxesIn(iref, 4).map(({ type, body }) => ({
    type,
    from: numberAt(body, 0, idBytes),
    to: numberAt(body, idBytes + 2, idBytes),
    targets: () => idsIn(body.subarray(idBytes + 2), body.readUInt16BE(idBytes), idBytes),
  }));
}

const isAlpha = ({ properties }: Item) =>
  /auxiliary:alpha|auxid:1\0/.test(find(properties, "auxC")?.toString("latin1", 0, 99) ?? "");

/** A picture has a few at most: alpha, depth, a gain map and some mattes. */
const MOST_AUXILIARIES = 16;

/** The primary picture. Throws a `RangeError` if a box is short. */
export function primaryStill(file: Buffer): Still | undefined {
  const meta = boxesIn(descend(file, "meta"), 4);
  const [pitm, iloc, iprp] = [find(meta, "pitm"), find(meta, "iloc"), find(meta, "iprp")];
  const all = boxesIn(descend(iprp, "ipco"));
  // Some encoders write one for each item.
  const ipmas = boxesIn(iprp)
    .filter(({ type }) => type === "ipma")
    .slice(0, MOST_AUXILIARIES);
  if (!pitm || !iloc || ipmas.length === 0) return undefined;
  const references = referencesIn(find(meta, "iref"));

  const itemOf = (id: number): Item => {
    const tile = references.find(({ type, from }) => type === "dimg" && from === id)?.to;
    const ids = tile === undefined ? [id] : [id, tile];
    const places = ids.flatMap((one) => ipmas.flatMap(({ body }) => propertyPlaces(body, one)));
    return {
      properties: places.flatMap((place) => all[place - 1] ?? []),
      data: dataOf(tile ?? id, iloc, file, find(meta, "idat")),
      isGrid: tile !== undefined,
    };
  };

  const primary = primaryId(pitm);
  const auxiliaries = references.filter(({ type, to }) => type === "auxl" && to === primary).slice(0, MOST_AUXILIARIES);
  return {
    color: itemOf(primary),
    alpha: auxiliaries.map(({ from }) => itemOf(from)).find(isAlpha),
    isPremultiplied: references.some(({ type, from }) => type === "prem" && from === primary),
  };
}

/** Derived pictures that show their first input again: cropped or turned, or with a gain map applied. */
const VERSIONS = ["iden", "tmap"];
const PICTURES = ["hvc1", "av01", "avc1", "vvc1", "lhv1", "jpeg", "j2k1", "unci", "grid", "iovl", ...VERSIONS];

/** Groups of one picture in several codings or sizes. */
const ALTERNATIVES = ["altr", "pymd"];

/** Room for half a million tiles. Longer lists would take too much memory. */
const MOST_LIST_BYTES = 1024 * 1024;

/** Whether any picture is no part or version of the primary one. Throws a `RangeError` if a box is short. */
export function hasMoreStills(file: Buffer): boolean {
  const meta = boxesIn(descend(file, "meta"), 4);
  const [pitm, iinf] = [find(meta, "pitm"), find(meta, "iinf")];
  if (!pitm || !iinf) return false;
  const primary = primaryId(pitm);
  const references = referencesIn(find(meta, "iref")?.subarray(0, MOST_LIST_BYTES));
  const derivations = references.filter(({ type }) => type === "dimg");
  const fromPrimary = new Set(derivations.filter(({ to }) => to === primary).map(({ from }) => from));
  const groups = boxesIn(find(meta, "grpl")?.subarray(0, MOST_LIST_BYTES))
    .filter(({ type }) => ALTERNATIVES.includes(type))
    .map(({ body }) => idsIn(body.subarray(12), body.readUInt32BE(8), 4));
  const dependent = new Set([
    ...references.filter(({ type }) => type === "thmb" || type === "auxl").map(({ from }) => from),
    ...derivations.flatMap(({ targets }) => targets()),
    ...groups.filter((ids) => ids.includes(primary)).flat(),
  ]);
  return boxesIn(iinf, iinf[0] === 0 ? 6 : 8).some(({ body }) => {
    const idBytes = body[0] === 3 ? 4 : 2;
    const [id, type] = [numberAt(body, 4, idBytes), body.toString("latin1", 6 + idBytes, 10 + idBytes)];
    const isHidden = (body.readUInt8(3) & 1) === 1;
    const isVersion = VERSIONS.includes(type) && fromPrimary.has(id);
    return PICTURES.includes(type) && id !== primary && !isHidden && !isVersion && !dependent.has(id);
  });
}
