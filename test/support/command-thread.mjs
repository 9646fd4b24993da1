// Runs the built command again and again in one thread, with what it prints caught. See `warmSorter` in run.ts.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import v8 from 'node:v8';
import { workerData } from 'node:worker_threads';

const { port, answered, entry } = workerData;
const { fstatSync, writeSync } = fs;
let printed = {};
let runs = 0;

fs.writeSync = (descriptor, ...rest) => {
  if (!(descriptor in printed)) return writeSync(descriptor, ...rest);
  const [bytes, offset] = rest;
  printed[descriptor].push(Buffer.from(bytes.subarray(offset)));
  return bytes.length - offset;
};
// A listing goes through writeSync only where standard output is no pipe.
fs.fstatSync = (descriptor, ...rest) =>
  descriptor in printed ? fs.statSync(new URL(entry)) : fstatSync(descriptor, ...rest);
// The command tunes V8 for its whole process, which here is the tests'.
v8.setFlagsFromString = () => {};
syncBuiltinESMExports();

function answer(result) {
  port.postMessage({ ...result, stdout: Buffer.concat(printed[1]), stderr: Buffer.concat(printed[2]) });
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

process.on('uncaughtException', (error) => answer({ error }));
port.on('message', async (args) => {
  printed = { 1: [], 2: [] };
  process.argv.splice(2, Infinity, ...args);
  // A new URL runs the entry again, while all that it imports stays loaded.
  await import(`${entry}?${++runs}`);
  answer({ status: process.exitCode });
});
