/** A worker's side of a Thread. */
import { parentPort } from 'node:worker_threads';
import { SorterError } from '../base/errors.js';
import { openImageReader } from '../image/open.js';
import { memoryReader, type Reader } from '../image/reader.js';
import {
  type Call,
  FAILED,
  type Greeting,
  type Mailbox,
  toFailure,
  WAITING,
  type WorkerMessage,
  type WorkerSource,
} from './protocol.js';

let greeting: Greeting;

/** Ends this thread, if the main one has asked for that. Call it often during long work. */
export function endIfAsked(): void {
  if (Atomics.load(greeting.mustEnd, 0) !== 0) process.exit();
}

function send(message: WorkerMessage): void {
  parentPort?.postMessage(message);
}

/**
 * Takes the source, then answers calls one at a time, in order. The service is made at the first, so that its failure is
 * that call's.
 */
export function serve(create: (source: WorkerSource) => object): void {
  let service: Record<string, (...args: unknown[]) => unknown> | undefined;
  let queue = Promise.resolve();
  parentPort?.on('message', (message: Call | Greeting) => {
    if (!('method' in message)) {
      greeting = message;
      return;
    }
    const { id, method, args } = message;
    queue = queue.then(async () => {
      endIfAsked();
      try {
        service ??= create(greeting.source) as NonNullable<typeof service>;
        send({ kind: 'result', id, value: await service[method](...args) });
      } catch (error) {
        send({ kind: 'failure', id, failure: toFailure(error) });
      }
    });
  });
}

/** The disk's bytes. A folder has none. */
export function imageOf(source: WorkerSource): Reader {
  if ('mailbox' in source) return mailboxReader(source.size, source.mailbox);
  return 'spec' in source ? openImageReader(source.spec) : memoryReader(new Uint8Array());
}

/** Parsers read synchronously, so this blocks while the main thread awaits the caller's source. */
function mailboxReader(size: number, { state, bytes }: Mailbox): Reader {
  return {
    size,
    read(target: Uint8Array, position: number): number {
      const wanted = Math.max(0, Math.min(target.length, size - position));
      for (let filled = 0; filled < wanted; ) {
        Atomics.store(state, 0, WAITING);
        send({ kind: 'read', position: position + filled, length: Math.min(wanted - filled, bytes.length) });
        // A notification meant for the read before may arrive late.
        while (Atomics.load(state, 0) === WAITING) Atomics.wait(state, 0, WAITING);
        const count = Atomics.load(state, 0);
        if (count <= FAILED) {
          const reason = Buffer.from(bytes.subarray(0, FAILED - count)).toString();
          throw new SorterError('io', `cannot read the source at byte ${position + filled}: ${reason}`);
        }
        target.set(bytes.subarray(0, count), filled);
        filled += count;
      }
      return wanted;
    },
  };
}
