import { Worker } from 'node:worker_threads';

// A quarter of the default: garbage then stays in the processor's cache, and each thread needs 25 MB less.
const YOUNG_HEAP_MB = 12;

const spares = new Map<string, Worker>();

function newWorker(script: URL): Worker {
  // The caller's own flags, such as --input-type, would stop a worker from loading its file.
  const worker = new Worker(script, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB } });
  // An idle thread must not keep the caller's process alive.
  worker.unref();
  return worker;
}

/** A thread takes as long to start as the main one takes to load its code, so a command does both at once. */
export function startSpareWorker(script: URL): void {
  const forget = (): void => void (spares.get(script.href) === worker && spares.delete(script.href));
  // Whatever ends it early will end the one that is started in its place, and be reported then.
  const worker = newWorker(script).on('error', forget).on('exit', forget);
  spares.set(script.href, worker);
}

export function takeWorker(script: URL): Worker {
  const worker = spares.get(script.href) ?? newWorker(script);
  spares.delete(script.href);
  return worker;
}
