import type { Warn } from '../base/warning.js';
import type { LocatedSource } from '../threads/source.js';
import { Thread } from '../threads/thread.js';
import type { ReaderService, Reply } from './reader-service.js';
import { READER_SCRIPT } from './worker-scripts.js';

/** The main thread's side of a ReaderService. */
export class ReaderThread extends Thread<ReaderService> {
  constructor(source: LocatedSource) {
    super(READER_SCRIPT, source);
  }

  /** Drains a cursor, with the next item already being made while the last is used. */
  async *replies<Item>(cursor: number): AsyncGenerator<Reply<Item | null>> {
    const request = (): Promise<Reply<unknown>> => unattended(this.call('next', cursor));
    try {
      for (let upcoming = request(), done = false; !done; ) {
        const current = upcoming;
        upcoming = request();
        const reply = (await current) as Reply<Item | null>;
        done = reply.value === null;
        yield reply;
      }
    } finally {
      unattended(this.call('release', cursor));
    }
  }
}

export function unwrap<Value>({ value, warnings }: Reply<Value>, warn: Warn): Value {
  for (const warning of warnings) warn(warning);
  return value;
}

/** Marks a promise that may fail before, or without, being awaited. */
export function unattended<Value>(promise: Promise<Value>): Promise<Value> {
  promise.catch(() => {});
  return promise;
}
