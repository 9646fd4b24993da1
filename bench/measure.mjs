import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// Extra certificates would cost every start of Node.js tens of milliseconds.
delete process.env.NODE_EXTRA_CA_CERTS;

export const SORTER = [process.execPath, fileURLToPath(new URL('../dist/cli/main.js', import.meta.url))];

export function findTool(name) {
  const folders = [...process.env.PATH.split(':'), '/usr/sbin', '/sbin'];
  // npm puts this package's own `sorter` first on the path.
  return folders
    .filter((folder) => !folder.includes('node_modules'))
    .map((folder) => join(folder, name))
    .find(existsSync);
}

export function tool(name, args, options = {}) {
  const path = findTool(name);
  if (path === undefined) throw new Error(`${name} is not installed`);
  const result = spawnSync(path, args.map(String), {
    stdio: ['ignore', 'ignore', 'pipe'],
    maxBuffer: 1 << 28,
    ...options,
  });
  if (result.status !== 0) throw new Error(`${name} failed: ${result.stderr}`);
}

function once(command) {
  const report = join(tmpdir(), `sorter-bench-${process.pid}.time`);
  const started = performance.now();
  tool('time', ['-f', '%M', '-o', report, ...command]);
  const run = {
    seconds: (performance.now() - started) / 1000,
    memory: Number(readFileSync(report, 'utf8')) * 0.001024,
  };
  rmSync(report);
  return run;
}

/**
 * The median wall time of each command, in seconds, and its peak memory in MB. They take turns, so that a machine whose
 * speed drifts treats them alike. `before` runs untimed before each try.
 */
export function measureAll(commands, { tries = 5, before = () => {} } = {}) {
  const runs = commands.map(() => []);
  for (let attempt = 0; attempt < tries; attempt++) {
    for (const [index, command] of commands.entries()) {
      before();
      runs[index].push(once(command));
    }
  }
  return runs.map((own) => ({
    seconds: own.sort((a, b) => a.seconds - b.seconds)[tries >> 1].seconds,
    memory: Math.max(...own.map(({ memory }) => memory)),
  }));
}

export const measure = (command, options) => measureAll([command], options)[0];

export function printRow(label, { seconds, memory }, remark = '') {
  console.log(
    `  ${label.padEnd(44)} ${seconds.toFixed(2).padStart(8)} s ${memory.toFixed(0).padStart(6)} MB  ${remark}`,
  );
}
