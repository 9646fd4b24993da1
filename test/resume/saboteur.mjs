// Loaded before the command, with --import. It makes time pass quickly for checkpoints and locks, and strikes at the
// n-th change that the main thread makes to the disk, so that a seed gives the same point of a run on any machine.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const { at, path, how, clockStep = 1001, boot, countFile } = JSON.parse(process.env.SABOTAGE);
const real = { ...fs };
let changes = 0;
let isFull = false;

const now = performance.now.bind(performance);
let ahead = 0;
performance.now = () => {
  if (!/Checkpointer|betweenSteps|DirectoryLock/.test(new Error().stack.split('\n')[2])) return now();
  ahead += clockStep;
  return now() + ahead;
};

function strike(name, args) {
  if (how === 'SIGKILL' || how === 'full') {
    // Half of a write gets through.
    if (name === 'writeSync') real.writeSync(args[0], args[1], args[2], args[3] >> 1, args[4]);
    if (name === 'writeFileSync') real.writeFileSync(args[0], args[1].slice(0, args[1].length >> 1), args[2]);
  }
  if (how === 'full') isFull = true;
  else process.kill(process.pid, how);
}

const TAKE_ROOM = ['writeSync', 'writeFileSync', 'mkdirSync', 'linkSync', 'symlinkSync'];
let depth = 0;
for (const name of [...TAKE_ROOM, 'renameSync', 'rmSync', 'rmdirSync', 'truncateSync']) {
  fs[name] = (...args) => {
    if (depth > 0 || args[0] === 1 || args[0] === 2) return real[name](...args);
    depth++;
    try {
      const names = args.slice(0, name === 'renameSync' ? 2 : 1);
      if ((path === undefined || names.some((arg) => String(arg).includes(path))) && ++changes === at)
        strike(name, args);
      if (!isFull || !TAKE_ROOM.includes(name)) return real[name](...args);
      throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
    } finally {
      depth--;
    }
  };
}

if (boot !== undefined)
  fs.readFileSync = (file, ...rest) => (/boot_id$/.test(file) ? boot : real.readFileSync(file, ...rest));
if (countFile !== undefined) process.on('exit', () => real.writeFileSync(countFile, `${changes}`));
syncBuiltinESMExports();
