import type { Worker } from 'node:worker_threads';
import { messageOf } from '../base/errors.js';
import {
  type Call,
  FAILED,
  fromFailure,
  type Greeting,
  type Mailbox,
  type WorkerMessage,
  type WorkerSource,
} from './protocol.js';
import type { ByteSource, LocatedSource } from './source.js';
import { takeWorker } from './spare-workers.js';

const MAILBOX_BYTES = 1 << 20;
const GRACE_MILLISECONDS = 250;

type Methods<Service> = {
  [Name in keyof Service]: Service[Name] extends (...args: never[]) => unknown ? Service[Name] : never;
};

/** Calls the methods that a worker serves, with the evidence open on its side. */
export class Thread<Service> {
  private readonly worker: Worker;
  private readonly pending = new Map<number, { resolve(value: never): void; reject(error: Error): void }>();
  private readonly mustEnd = new Int32Array(new SharedArrayBuffer(4));
  private ending: Promise<unknown> | undefined;
  private nextId = 0;
  private death: Error | undefined;

  constructor(script: URL, source: LocatedSource) {
    const theirs: WorkerSource = 'bytes' in source ? { size: source.bytes.size, mailbox: newMailbox() } : source;
    this.worker = takeWorker(script);
    this.worker.postMessage({ source: theirs, mustEnd: this.mustEnd } satisfies Greeting);
    this.worker.on('message', (message: WorkerMessage) => {
      if (message.kind !== 'read') this.settle(message);
      else if ('bytes' in source && 'mailbox' in theirs) void deliver(source.bytes, message, theirs.mailbox);
    });
    this.worker.on('error', (error) => this.die(new Error(messageOf(error), { cause: error })));
    this.worker.on('exit', () => this.die(new Error('a worker thread ended')));
    // Listening has made it keep the process alive again.
    this.worker.unref();
  }

  call<Name extends keyof Service & string>(
    method: Name,
    ...args: Parameters<Methods<Service>[Name]>
  ): Promise<Awaited<ReturnType<Methods<Service>[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.death !== undefined) throw this.death;
      const call: Call = { id: this.nextId++, method, args };
      this.worker.postMessage(call);
      this.pending.set(call.id, { resolve, reject });
      if (this.pending.size === 1) this.worker.ref();
    });
  }

  /** Ends the thread wherever it is. Calls under way and to come fail with `reason`. */
  async stop(reason: Error): Promise<void> {
    this.ending ??= this.end(this.pending.size > 0);
    this.die(reason);
    await this.ending;
  }

  /** A busy thread is asked first: Node.js aborts the process if it terminates one that is making a zlib stream. */
  private async end(isBusy: boolean): Promise<void> {
    const { worker } = this;
    worker.ref();
    if (isBusy) {
      Atomics.store(this.mustEnd, 0, 1);
      // In case it has just answered its last call.
      worker.postMessage({ id: -1, method: '', args: [] } satisfies Call);
      await new Promise((resolve) => {
        worker.once('exit', resolve);
        setTimeout(resolve, GRACE_MILLISECONDS).unref();
      });
    }
    await worker.terminate();
  }

  private settle(message: Exclude<WorkerMessage, { kind: 'read' }>): void {
    const call = this.pending.get(message.id);
    if (call === undefined) return;
    this.pending.delete(message.id);
    if (this.pending.size === 0) this.worker.unref();
    if (message.kind === 'result') call.resolve(message.value as never);
    else call.reject(fromFailure(message.failure));
  }

  private die(reason: Error): void {
    this.death ??= reason;
    for (const { reject } of this.pending.values()) reject(this.death);
    this.pending.clear();
  }
}

function newMailbox(): Mailbox {
  return {
    state: new Int32Array(new SharedArrayBuffer(4)),
    bytes: new Uint8Array(new SharedArrayBuffer(MAILBOX_BYTES)),
  };
}

async function deliver(
  source: ByteSource,
  request: { position: number; length: number },
  mailbox: Mailbox,
): Promise<void> {
  let state: number;
  try {
    const bytes = (await source.read(request.position, request.length)).subarray(0, request.length);
    if (bytes.length === 0) throw new Error('it returned no bytes');
    mailbox.bytes.set(bytes);
    state = bytes.length;
  } catch (error) {
    const message = Buffer.from(messageOf(error).slice(0, 1000));
    mailbox.bytes.set(message);
    state = FAILED - message.length;
  }
  Atomics.store(mailbox.state, 0, state);
  Atomics.notify(mailbox.state, 0);
}
