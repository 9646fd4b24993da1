/** A thread that ends the process when a case passes a cap. Time is the processor's, so a busy machine fails nothing. */
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';

const { ticks, caps } = workerData;
const INTERVAL = 50;
// A case that waits for ever uses no processor time.
const WALL_FACTOR = 60;

const cpuSeconds = () => {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
};

let [tick, cpu, intervals] = [-1, 0, 0];
setInterval(() => {
  const now = Atomics.load(ticks, 0);
  if (now !== tick) [tick, cpu, intervals] = [now, cpuSeconds(), 0];
  const isSlow = cpuSeconds() - cpu > caps.seconds || (++intervals * INTERVAL) / 1000 > caps.seconds * WALL_FACTOR;
  if (!isSlow && process.memoryUsage.rss() <= caps.bytes) return;
  writeSync(2, isSlow ? `it takes over ${caps.seconds} s\n` : `it takes over ${caps.bytes} bytes of memory\n`);
  process.kill(process.pid, 'SIGKILL');
}, INTERVAL);
