/** MD5 is fastest on several files at once, so jobs that queue up go to a thread together. */
import { HEAD_BYTES } from '../limits/identify.js';
import type { Assignment, Findings } from './examiner.js';

/** What a thread holds for MD5 at a time: the heads of four large files, and small ones beside them. */
export const JOINED_BYTES = 4 * HEAD_BYTES + (4 << 20);
const JOINED_FILES = 1024;

export interface Job {
  assignment: Assignment;
  bytes: number;
  /** The output may be waiting for it while later jobs are done, so nothing holds it back. */
  isRetry: boolean;
  resolve(findings: Findings[]): void;
  reject(error: unknown): void;
}

function mayJoin(one: Assignment, other: Assignment): boolean {
  const isSameVolume = one.volume.offset === other.volume.offset && one.volume.size === other.volume.size;
  return isSameVolume && one.platform === other.platform && one.members === undefined && other.members === undefined;
}

function joined(jobs: Job[]): Job {
  if (jobs.length === 1) return jobs[0];
  return {
    assignment: { ...jobs[0].assignment, tasks: jobs.flatMap(({ assignment }) => assignment.tasks) },
    bytes: jobs.reduce((sum, { bytes }) => sum + bytes, 0),
    isRetry: false,
    resolve(findings) {
      for (const job of jobs) job.resolve(findings.splice(0, job.assignment.tasks.length));
    },
    reject(error) {
      for (const job of jobs) job.reject(error);
    },
  };
}

/** Takes one thread's next work off the queue. `share` is its part of the bytes that all have left to read. */
export function takeJobs(queue: Job[], share: number): Job {
  let [bytes, heads, files, count] = [0, 0, 0, 0];
  for (const job of queue) {
    const { tasks } = job.assignment;
    for (const { size } of tasks) heads += Math.min(size, HEAD_BYTES);
    files += tasks.length;
    const fits = heads <= JOINED_BYTES && files <= JOINED_FILES && bytes + job.bytes / 2 <= share;
    if (count > 0 && (!fits || queue[0].isRetry || !mayJoin(queue[0].assignment, job.assignment))) break;
    bytes += job.bytes;
    count++;
  }
  return joined(queue.splice(0, count));
}
