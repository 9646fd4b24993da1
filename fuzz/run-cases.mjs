/** Runs a range of one target's cases, in a process of its own. Before each, it tells the supervisor on descriptor 3. */
import assert from 'node:assert/strict';
import { writeSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { REFUSED } from './checks.mjs';
import { Random } from './random.mjs';

const { module, name, seed, first, end, caps } = JSON.parse(process.argv[2]);
const ticks = new Int32Array(new SharedArrayBuffer(4));
new Worker(new URL('watchdog.mjs', import.meta.url), { workerData: { ticks, caps } }).unref();

// Memory that is never written to does not show in the process's size.
for (const method of ['alloc', 'allocUnsafe', 'allocUnsafeSlow']) {
  const allocate = Buffer[method];
  Buffer[method] = (size, ...rest) => {
    assert(!(size > caps.bytes), `an allocation of ${size} bytes`);
    return allocate(size, ...rest);
  };
}

const tell = (news) => writeSync(3, `${JSON.stringify(news)}\n`);
const target = (await import(module))[name];
const loaded = new Map();

// The results so far ride on the news of the next case.
let last = {};
for (let index = first; index < end; index++) {
  const specimen = target.specimens[index % target.specimens.length];
  tell({ ...last, index, specimen });
  Atomics.add(ticks, 0, 1);
  if (!loaded.has(specimen)) loaded.set(specimen, await target.load(specimen));
  Atomics.add(ticks, 0, 1);
  const before = process.cpuUsage();
  try {
    last = { isRefused: (await target.run(loaded.get(specimen), new Random(`${name} ${seed} ${index}`))) === REFUSED };
  } catch (error) {
    last = { fault: error?.stack ?? String(error) };
  }
  const { user, system } = process.cpuUsage(before);
  Object.assign(last, { seconds: (user + system) / 1e6, bytes: process.resourceUsage().maxRSS * 1024 });
  if (last.seconds > caps.seconds) last.fault ??= `it takes over ${caps.seconds} s`;
  if (last.bytes > caps.bytes) throw new Error(`it takes over ${caps.bytes} bytes of memory`);
}
tell({ ...last, index: end });
