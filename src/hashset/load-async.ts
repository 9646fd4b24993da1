import { statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { SorterError } from '../base/errors.js';
import { QUICK_SOURCE_BYTES } from '../limits/hashset.js';
import { type LoadedTable, type LoadHooks, type LoadRequest, loadTable, readyIndex } from './load.js';
import type { LoadJob, LoadMessage } from './load-worker.js';
import { openSource, signatureOf } from './open-source.js';
import { SourceFile } from './source-file.js';
import { SQLITE_SIGNATURE } from './sqlite/database.js';

function loadInThread(request: LoadRequest, hooks: LoadHooks, signal?: AbortSignal): Promise<LoadedTable> {
  const job: LoadJob = { request, stop: new Int32Array(new SharedArrayBuffer(4)) };
  // The caller's own flags, such as --input-type, can keep a thread from starting.
  const worker = new Worker(new URL('./load-worker.js', import.meta.url), { workerData: job, execArgv: [] });
  let table: LoadedTable | undefined;
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
    Atomics.store(job.stop, 0, 1);
  };
  const abort = (): void => fail(signal?.reason);
  signal?.addEventListener('abort', abort);
  worker.on('error', fail);
  worker.on('message', (message: LoadMessage) => {
    try {
      if (message.kind === 'loaded') table = message.table;
      else if (message.kind === 'failed') fail(new SorterError(message.code, message.message));
      else if (message.kind === 'warning') hooks.warn(message.message);
      else hooks.progress(message.done, message.total);
    } catch (error) {
      fail(error);
    }
  });
  return new Promise((resolve, reject) => {
    worker.on('exit', () => {
      signal?.removeEventListener('abort', abort);
      if (table !== undefined && failure === undefined) resolve(table);
      else reject(failure ?? new Error(`the thread that read ${request.path} ended with no result`));
    });
  });
}

/** Null where the caller's thread should not even look: a pipe may block, and SQLite is slow to load. */
function plainFileSize(path: string): number | null {
  try {
    if (!statSync(path).isFile()) return null;
  } catch {
    // Opening it says what is wrong.
  }
  const file = new SourceFile(path);
  try {
    return signatureOf(file) === SQLITE_SIGNATURE ? null : file.size;
  } finally {
    file.close();
  }
}

/** Loads a set without holding up the event loop. Only a tiny set or a ready index is dealt with on this thread. */
export async function loadAsync(request: LoadRequest, hooks: LoadHooks, signal?: AbortSignal): Promise<LoadedTable> {
  await setImmediate();
  signal?.throwIfAborted();
  const size = request.forceIndex ? null : plainFileSize(request.path);
  if (size !== null) {
    const source = await openSource(request.path, request.wanted);
    try {
      const table = size <= QUICK_SOURCE_BYTES ? loadTable(source, request, hooks) : readyIndex(source, request);
      if (table !== null) return table;
    } finally {
      source.close();
    }
  }
  signal?.throwIfAborted();
  return loadInThread(request, hooks, signal);
}
