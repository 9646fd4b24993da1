import { expect } from 'vitest';
import { md5 } from './images.js';
import { run, warmSorter } from './run.js';

export const FLS_FLAGS = ['', '-r', '-rpl', '-ra', '-rd', '-ru', '-rD', '-rF', '-r -m /', '-rl -z EST5EDT -s 100'];
export const ILS_FLAGS = ['', '-e', '-m', '-p', '-a', '-aZ', '-l', '-L'];

// The second line of ils holds the time of the run.
const linesOf = (text) => text.replace(/^(ils\|[^|]*\|\|)\d+$/m, '$1').split('\n');

/**
 * Runs a tool of The Sleuth Kit and ours with the same arguments, and expects the same lines. `correct(lines)` turns
 * TSK's lines into the right ones: each use stands for a row of the table in docs/moving-from-tsk.md.
 */
export function expectSameLines(tool, args, correct = (lines) => lines) {
  const theirs = run(tool, args);
  const ours = warmSorter([tool, ...args]);
  const label = `${tool} ${args.join(' ')}\n${ours.stderr}`;
  expect(theirs.status, `TSK's ${label}`).toBe(0);
  expect(linesOf(ours.stdout), label).toEqual(correct(linesOf(theirs.stdout), { tool, args }));
}

/** Every usual form of fls and ils. `source` is the image with any -o or -f before it. */
export function expectSameListings(source, correct) {
  const split = (flags) => flags.split(' ').filter(Boolean);
  for (const flags of FLS_FLAGS) expectSameLines('fls', [...split(flags), ...source], correct);
  for (const flags of ILS_FLAGS) expectSameLines('ils', [...split(flags), ...source], correct);
}

export function expectSameContent(source, address, flags = []) {
  const args = [...flags, ...source, address];
  const [theirs, ours] = [run('icat', args), warmSorter(['icat', ...args])];
  const summary = ({ bytes }) => ({ size: bytes.length, md5: md5(bytes) });
  expect(summary(ours), `icat ${args.join(' ')}\n${ours.stderr}`).toEqual(summary(theirs));
}
