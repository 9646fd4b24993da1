import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { afterAll } from 'vitest';
import { ROOT } from './images.js';

export const SORTER = join(ROOT, 'dist/cli/main.js');
const TIMEOUT = 110_000;

export function run(command, args, options = {}) {
  const env = { ...process.env, TZ: 'UTC', ...options.env };
  const result = spawnSync(command, args.map(String), { maxBuffer: 1 << 30, timeout: TIMEOUT, ...options, env });
  if (result.error) throw result.error;
  return resultOf(result.status, result.stdout, result.stderr);
}

function resultOf(status, bytes, stderr) {
  return {
    status,
    bytes,
    get stdout() {
      return bytes.toString();
    },
    stderr: stderr.toString(),
  };
}

/** Runs the built command. */
export function sorter(args, options = {}) {
  return run(process.execPath, [SORTER, ...args], options);
}

let thread = null;

function startThread() {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const entry = pathToFileURL(join(ROOT, 'dist/bundles/cli-main.js')).href;
  const options = { workerData: { port: port2, answered, entry }, transferList: [port2], execArgv: [] };
  return { worker: new Worker(join(ROOT, 'test/support/command-thread.mjs'), options), port: port1, answered };
}

/**
 * Runs the same built code in a thread that the test file keeps, which spares the start of Node.js. Use `sorter` where
 * the process matters: its environment, standard input, pipes, signals or limits, or that it ends.
 */
export function warmSorter(args) {
  thread ??= startThread();
  const { worker, port, answered } = thread;
  Atomics.store(answered, 0, 0);
  port.postMessage(args.map(String));
  Atomics.wait(answered, 0, 0, TIMEOUT);
  const answer = receiveMessageOnPort(port)?.message ?? { error: new Error(`no answer from sorter ${args.join(' ')}`) };
  if ('error' in answer) {
    thread = null;
    worker.terminate();
    throw answer.error;
  }
  return resultOf(answer.status, Buffer.from(answer.stdout), Buffer.from(answer.stderr));
}

const folders = [];
afterAll(async () => {
  await thread?.worker.terminate();
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A new empty folder, removed after the test file. */
export function scratch() {
  folders.push(mkdtempSync(join(tmpdir(), 'sorter-test-')));
  return folders.at(-1);
}
