import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hasTool } from '../support/images.js';
import { run, SORTER, scratch, sorter, warmSorter } from '../support/run.js';
import { A, B, C, OTHER, SETS, saved } from './support.js';

const env = { XDG_CACHE_HOME: scratch() };
const indexes = join(env.XDG_CACHE_HOME, 'disk-sorter/hash-indexes');
// Only a process has a standard input.
const hfind = (args, input) =>
  input === undefined
    ? warmSorter(['hfind', '--index-dir', indexes, ...args])
    : sorter(['hfind', ...args], { env, input });
const copyOf = (name) => saved(fs.readFileSync(join(SETS, name)), name);
const upper = (hash) => hash.toUpperCase();

describe.skipIf(!hasTool('hfind'))("equals The Sleuth Kit's hfind", () => {
  function compare(args, input) {
    const [ours, theirs] = [hfind(args, input), run('hfind', args, { input: input ?? '' })];
    expect([ours.stdout, ours.status], args.join(' ')).toEqual([theirs.stdout, theirs.status]);
  }

  it('on md5sum output', () => {
    const set = saved(`${A.md5}  a b\n${A.md5}  again\n${B.md5} *b\nMD5 (c) = ${C.md5}\n`);
    const lines = `${B.md5}\n${OTHER.md5}\n${A.md5}\n`;
    compare(['-i', 'md5sum', set]);
    compare([set, A.md5, upper(B.md5), C.md5, OTHER.md5, upper(OTHER.md5)]);
    compare(['-e', set, A.md5]);
    compare(['-q', set, A.md5]);
    compare(['-q', set, OTHER.md5]);
    compare([set], lines);
    compare([set], '');
    compare(['-q', set], lines);
    compare(['-f', saved(lines), set]);
    compare([`${set}-md5.idx`, C.md5]);
  });

  it('on mistakes', () => {
    const set = copyOf('gnu.md5');
    run('hfind', ['-i', 'md5sum', set]);
    compare([]);
    compare(['-eq', set, A.md5]);
    compare(['-e', '-i', 'md5sum', set]);
    compare([`${set}.none`, A.md5]);
    compare([`${set}.none`], '');
    compare([set, A.md5, 'xyz', B.md5]);
    compare([set, A.sha1]);
    compare(['-q', set, A.md5, B.md5]);
    compare(['-f', set, set, A.md5]);
    compare(['-f', `${set}.none`, set]);
    compare(['-q', '-i', 'md5sum', set]);
    compare(['-i', 'nonsense', set]);
    compare(['-i', 'nsrl-md5', set]);
  });

  it.each(['NSRLFile.txt', 'NSRLFile-old.txt'])('on %s', (name) => {
    const set = copyOf(name);
    for (const algorithm of ['md5', 'sha1']) {
      compare(['-i', `nsrl-${algorithm}`, set]);
      compare([set, A[algorithm], OTHER[algorithm], B[algorithm]]);
    }
  });

  // Its own index of these two has the wrong offsets, so it fails when asked for a name.
  it.each([
    ['hk', 'hashkeeper.hsh'],
    ['encase', 'encase.hash'],
  ])('on %s', (type, name) => {
    const set = copyOf(name);
    compare(['-i', type, set]);
    compare(['-q', set, A.md5]);
    compare([set, OTHER.md5]);
  });

  it.each(['tsk.kdb', 'lone-md5.idx'])('on %s', (name) => {
    compare([copyOf(name), upper(A.md5), B.md5, OTHER.md5]);
  });
});

it('needs no index, and takes any mix of algorithms', () => {
  const expected = [A.sha256, B.md5, C.sha1].map(upper);
  for (const name of ['table.csv', 'rds3-minimal.db', 'rds3-full.db']) {
    expect(hfind([join(SETS, name), A.sha256, B.md5, C.sha1, OTHER.sha256])).toMatchObject({
      status: 0,
      stderr: '',
      stdout: `${expected[0]}\talpha.txt\n${expected[1]}\tbeta.txt\n${expected[2]}\tcafé, crème.txt\n${OTHER.sha256}\tHash Not Found\n`,
    });
  }
});

it.each([
  ['HashKeeper', fs.readFileSync(join(SETS, 'hashkeeper.hsh')), 'C:\\Evidence\\café, crème.txt'],
  ['hashdeep', fs.readFileSync(join(SETS, 'hashdeep.txt')), 'café, crème.txt'],
  ['UTF-16', Buffer.from(`\ufeff${A.md5}  上\r\n${C.md5}  証拠😀\r\n`, 'utf16le'), '証拠😀'],
  ['Windows-1252', Buffer.from(`${C.md5}  \x80 caf\xe9\n`, 'latin1'), '€ café'],
  ['escapes', `\\${C.md5}  a\\\\b\\n\x1b\n`, 'a\\b\\x0a\\x1b'],
  ['two lines', `name,md5\n"a\nb",${C.md5}\n`, 'a\\x0ab'],
])('prints the name from %s', (_, content, name) => {
  expect(hfind([saved(content), C.md5]).stdout).toBe(`${upper(C.md5)}\t${name}\n`);
});

it("reads hashes from md5sum's output, in any encoding", () => {
  const lines = Buffer.from(`\ufeff${A.md5}  x\r\n\r\n# note\r\n${B.md5}`, 'utf16le');
  const expected = `${upper(A.md5)}\talpha.txt\n${upper(B.md5)}\tbeta.txt\n`;
  expect(hfind([join(SETS, 'gnu.md5')], lines).stdout).toBe(expected);
  expect(hfind(['-f', saved(lines), join(SETS, 'gnu.md5')]).stdout).toBe(expected);
});

it('reads a set from a pipe', () => {
  const script = 'cat "$1" | "$2" "$3" hfind -q /dev/stdin "$4"';
  const args = ['-c', script, 'sh', join(SETS, 'gnu.md5'), process.execPath, SORTER, A.md5];
  expect(run('sh', args, { env })).toMatchObject({ status: 0, stdout: '1\n' });
});

it('puts an index in the cache or the chosen place, and never beside the set', () => {
  const set = copyOf('gnu.sha256');
  const [cache, chosen] = [scratch(), scratch()];
  expect(sorter(['hfind', '-i', 'sha256sum', set], { env: { XDG_CACHE_HOME: cache } }).stdout).toBe('Index created\n');
  expect(hfind(['-i', 'auto', '--index-dir', chosen, set]).status).toBe(0);
  expect(fs.readdirSync(chosen)).toEqual([expect.stringMatching(/^gnu\.sha256-[0-9a-f]{16}\.hashidx$/)]);
  expect(fs.readdirSync(join(cache, 'disk-sorter/hash-indexes'))).toEqual(fs.readdirSync(chosen));
  expect(fs.readdirSync(dirname(set))).toEqual(['gnu.sha256']);
  expect(hfind(['-i', 'auto', join(SETS, 'rds3-minimal.db')]).stdout).toContain('No index is needed');
});
