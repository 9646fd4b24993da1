import { startSpareWorker } from '../threads/spare-workers.js';

export const READER_SCRIPT = new URL('./reader-worker.js', import.meta.url);
export const EXAMINER_SCRIPT = new URL('./examiner-worker.js', import.meta.url);

/** Starts the two threads that every sort needs, before its source is known. */
export function startThreadsEarly(): void {
  startSpareWorker(READER_SCRIPT);
  startSpareWorker(EXAMINER_SCRIPT);
}
