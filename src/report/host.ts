/** What can be known of this machine's processes and of its cache of a disk. */
import { readFileSync, readlinkSync, statSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { errnoOf } from '../base/errors.js';

const STATE_FIELD = 0;
const START_FIELD = 19;

export interface ProcessIdentity {
  host: string;
  /** The same only where process numbers mean the same: one boot, and one container. */
  space: string;
  pid: number;
  /** Tells it from a later process of that number. Empty where the system does not say. */
  start: string;
}

function kernelText(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1').trim();
  } catch {
    return undefined;
  }
}

/** Off Linux, two readings in one boot can differ. That only makes a caller more careful. */
function bootIdentity(): string {
  return kernelText('/proc/sys/kernel/random/boot_id') ?? String(Math.round((Date.now() / 1000 - uptime()) / 10));
}

/** The fields of /proc/PID/stat that follow the program's name. */
function statusOf(pid: number): string[] | undefined {
  const text = kernelText(`/proc/${pid}/stat`);
  return text?.slice(text.lastIndexOf(')') + 2).split(' ');
}

function pidNamespace(): string | undefined {
  try {
    // A /proc that was mounted for another namespace says nothing of this one.
    if (readlinkSync('/proc/self') === String(process.pid)) return readlinkSync('/proc/self/ns/pid').replace(/\D/g, '');
  } catch {
    // There is no /proc.
  }
  return process.platform === 'linux' ? undefined : '';
}

export function ownProcess(): ProcessIdentity {
  const namespace = pidNamespace();
  return {
    host: hostname()
      .replace(/[^\w-]/g, '_')
      .slice(0, 64),
    space: namespace === undefined ? '' : `${bootIdentity()}-${namespace}`,
    pid: process.pid,
    start: statusOf(process.pid)?.[START_FIELD] ?? '',
  };
}

/** Undefined for a process that cannot be seen from `self`. */
export function isRunning(other: ProcessIdentity, self: ProcessIdentity): boolean | undefined {
  if (self.space === '' || other.space !== self.space || other.host !== self.host) return undefined;
  try {
    process.kill(other.pid, 0);
  } catch (error) {
    if (errnoOf(error) === 'ESRCH') return false;
  }
  const status = statusOf(other.pid);
  if (status === undefined) return self.start === '' ? true : undefined;
  return status[STATE_FIELD] !== 'Z' && status[START_FIELD] === other.start;
}

/** While this stays the same, whatever was written to the directory can be read back, whether or not it is on the disk. */
export function cacheIdentity(directory: string): string {
  const { dev } = statSync(directory, { bigint: true });
  const major = ((dev >> 8n) & 0xfffn) | ((dev >> 32n) & 0xffff_f000n);
  const minor = (dev & 0xffn) | ((dev >> 12n) & 0xffff_ff00n);
  // Linux counts the times that disks are attached, which shows one that was pulled out and put back.
  const device = `/sys/dev/block/${major}:${minor}`;
  return `${bootIdentity()} ${dev} ${kernelText(`${device}/diskseq`) ?? kernelText(`${device}/../diskseq`) ?? ''}`;
}
