/** Dates objects and their events by the handlers' clock, so that both agree on an upload's age once it has skipped ahead. */
import type { S3Store } from "../fauxqs.ts";
import type { Clock } from "../queues.ts";

interface Events {
  /** The store calls this for every write, before it answers. */
  fireObjectEvent(bucket: string, key: string, ...rest: unknown[]): void;
  notificationDispatcher: { buildRecord(...given: unknown[]): object };
}

export function dateByClock(store: S3Store, clock: Clock): void {
  const events = store as unknown as Events;
  const fire = events.fireObjectEvent.bind(store);
  events.fireObjectEvent = (bucket, key, ...rest) => {
    const written = store.peekObject(bucket, key);
    if (written) written.lastModified = new Date(clock.now());
    fire(bucket, key, ...rest);
  };

  const dispatcher = events.notificationDispatcher;
  const build = dispatcher.buildRecord.bind(dispatcher);
  dispatcher.buildRecord = (...given) => ({ ...build(...given), eventTime: new Date(clock.now()).toISOString() });
}
