/** Runs cases in a child process, and goes on in a new one after a case that brings it down. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** For one case: processor time, and the memory of the whole process. */
export const CAPS = { seconds: 10, bytes: 1e9 };

const RUNNER = fileURLToPath(new URL('run-cases.mjs', import.meta.url));

/** Returns the first case that is still to run. */
async function runChild(job, scratch, tally) {
  const child = spawn(process.execPath, ['--max-semi-space-size=64', RUNNER, JSON.stringify(job)], {
    stdio: ['ignore', 'inherit', 'pipe', 'pipe'],
    env: { ...process.env, SORTER_FUZZ_SCRATCH: scratch },
  });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  let running;
  const count = ({ fault, isRefused, seconds = 0, bytes = 0 }) => {
    tally.cases++;
    tally.seconds += seconds;
    tally.bytes = Math.max(tally.bytes, bytes);
    if (isRefused) tally.refused++;
    if (seconds > tally.slowest.seconds) tally.slowest = { seconds, index: running.index };
    if (fault !== undefined) tally.faults.push({ index: running.index, specimen: running.specimen, fault });
  };
  createInterface({ input: child.stdio[3] }).on('line', (line) => {
    const news = JSON.parse(line);
    if (running !== undefined) count(news);
    running = news;
  });
  const [status, signal] = await once(child, 'close');
  if (running === undefined) throw new Error(`the target ${job.name} does not load:\n${stderr}`);
  if (running.index === job.end) return job.end;
  count({ fault: stderr.trim() || `the process ended with ${signal ?? status}` });
  return running.index + 1;
}

/** Runs the cases from `first` up to `end` of the target that `module` exports as `name`. */
export async function supervise({ caps = CAPS, ...job }) {
  const tally = { cases: 0, refused: 0, seconds: 0, bytes: 0, slowest: { seconds: 0 }, faults: [] };
  const scratch = mkdtempSync(join(tmpdir(), 'sorter-fuzz-'));
  try {
    for (let { first } = job; first < job.end; ) first = await runChild({ ...job, first, caps }, scratch, tally);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return tally;
}
