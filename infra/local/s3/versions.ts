/** Every bucket's versions, which fauxqs lacks. Its store still holds each key's current object, and serves it. */
import type { S3Store, StoredObject } from "../fauxqs.ts";
import { S3Refusal } from "./xml.ts";

/** The id of an object that was stored without versioning. Versioning is never suspended, so it is its key's oldest. */
export const NULL_ID = "null";

/** An object, or a delete marker. */
export type Version = { id: string; object: StoredObject } | { id: string; object?: undefined; deletedAt: Date };

export interface Address {
  bucket: string;
  key: string;
  versionId?: string;
}

/** A version was made, tagged or deleted or, with no key, a bucket's versioning changed. */
export type Change = Required<Address> | { bucket: string; key?: undefined };

export type Versions = ReturnType<typeof createVersions>;

interface Internals {
  buckets: Map<string, Map<string, StoredObject>>;
  /** The store calls this for every write, before it answers. */
  fireObjectEvent(bucket: string, key: string, name: string, ...rest: unknown[]): void;
  notificationDispatcher: { buildRecord(...given: unknown[]): { s3: { object: object } } };
}

/** Ids rise with time, so that a listing can go on from one that has been deleted. */
export const isOlder = (id: string, than: string): boolean => than !== NULL_ID && (id === NULL_ID || id < than);

export const dateOf = (version: Version): Date => (version.object ? version.object.lastModified : version.deletedAt);

export function checkVersionId(id: string | undefined): void {
  if (id === undefined || /^(null|[\w.]{32})$/.test(id)) return;
  throw new S3Refusal(400, "InvalidArgument", "Invalid version id specified");
}

export function createVersions(store: S3Store, now: () => number) {
  const internals = store as unknown as Internals;
  const fire = internals.fireObjectEvent.bind(store);
  const versioned = new Set<string>();
  const buckets = new Map<string, Map<string, Version[]>>();
  const listeners: ((change: Change) => void)[] = [];
  let lastNumber = 0;
  let announcedId: string | undefined;

  /** A bucket's keys, each with its versions, oldest first. */
  function keysOf(bucket: string): Map<string, Version[]> {
    if (!store.hasBucket(bucket)) throw new S3Refusal(404, "NoSuchBucket", "The specified bucket does not exist");
    const keys = buckets.get(bucket) ?? new Map();
    buckets.set(bucket, keys);
    return keys;
  }

  /** With no `versionId`, the latest. */
  function find({ bucket, key, versionId }: Address): Version | undefined {
    const all = keysOf(bucket).get(key);
    return all?.findLast(({ id }) => versionId === undefined || id === versionId);
  }

  /** Takes out the version with this id, if there is one, and puts `added` on top. */
  function replace({ bucket, key }: Address, id: string, added?: Version): void {
    const all = (keysOf(bucket).get(key) ?? []).filter((version) => version.id !== id).concat(added ?? []);
    if (all.length > 0) keysOf(bucket).set(key, all);
    else keysOf(bucket).delete(key);
    const current = all.at(-1)?.object;
    if (current) store.restoreObject(bucket, current);
    else internals.buckets.get(bucket)?.delete(key);
  }

  function newId(): string {
    lastNumber = Math.max(lastNumber + 1, Date.now() * 1000);
    return lastNumber.toString(16).padStart(32, "0");
  }

  function tell(change: Change): void {
    for (const listener of listeners) listener(change);
  }

  function announce({ bucket, key }: Address, versionId: string, name: string, ...rest: unknown[]): void {
    tell({ bucket, key, versionId });
    announcedId = versioned.has(bucket) ? versionId : undefined;
    fire(bucket, key, name, ...rest);
  }

  internals.fireObjectEvent = (bucket, key, ...rest) => {
    const id = versioned.has(bucket) ? newId() : NULL_ID;
    replace({ bucket, key }, id, { id, object: store.peekObject(bucket, key) as StoredObject });
    announce({ bucket, key }, id, ...rest);
  };

  const dispatcher = internals.notificationDispatcher;
  const build = dispatcher.buildRecord.bind(dispatcher);
  dispatcher.buildRecord = (...given) => {
    const record = build(...given);
    Object.assign(record.s3.object, { versionId: announcedId });
    return record;
  };

  const deleteBucket = store.deleteBucket.bind(store);
  store.deleteBucket = (bucket) => {
    deleteBucket(bucket);
    if (versioned.delete(bucket)) tell({ bucket });
  };

  return {
    keysOf,
    find,
    tell,
    isVersioned: (bucket: string): boolean => versioned.has(bucket),
    onChange: (listener: (change: Change) => void): void => void listeners.push(listener),

    enable(bucket: string): void {
      if (versioned.has(bucket)) return;
      versioned.add(bucket);
      tell({ bucket });
    },

    /** Every delete comes here, and none to the store. Gives the marker that it made, or the version that it removed. */
    remove(address: Address): Version | undefined {
      if (address.versionId === undefined && versioned.has(address.bucket)) {
        const marker = { id: newId(), deletedAt: new Date(now()) };
        replace(address, marker.id, marker);
        announce(address, marker.id, "ObjectRemoved:DeleteMarkerCreated");
        return marker;
      }
      const removed = find(address);
      replace(address, address.versionId ?? NULL_ID);
      if (removed) announce(address, removed.id, "ObjectRemoved:Delete");
      return removed;
    },

    /** Puts back a version of an earlier run as its key's latest, with no event. */
    restore(address: Address, version: Version): void {
      if (version.id !== NULL_ID) lastNumber = Math.max(lastNumber, Number.parseInt(version.id, 16));
      replace(address, version.id, version);
    },
  };
}
