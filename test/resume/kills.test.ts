// SORTER_KILLS=100 makes this a long test, and SORTER_SEED picks other points.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fixture, fixtureBytes, md5, ROOT, writeSparse } from '../support/images.js';
import { scratch } from '../support/run.js';
import { sortRecords } from '../support/sort.js';
import { evidenceFolder, newOutput, outcome, runFile, sortOnce } from './support.js';

const ROUNDS = Number(process.env.SORTER_KILLS ?? 1);
const SEED = Number(process.env.SORTER_SEED ?? 1);

function written(name, content) {
  const path = join(scratch(), name);
  writeSparse(path, Buffer.from(content));
  return path;
}

const unpacked = (path) => brotliDecompressSync(fs.readFileSync(join(ROOT, 'fixtures', `${path}.br`)));

const RUNS = {
  'a folder with hard links, archives, hash sets and HTML': () => [
    ...['-s', '-h', '--expand', '-sha256', '-a', written('alert', `${md5('note 4\n')}\n`)],
    ...['-x', written('exclude', `${md5('note 8\n')}\nnot a hash\n`), evidenceFolder()],
  ],
  'several volumes, carved and verified': () => ['-s', '--carve', '--verify', fixture('disk-mbr')],
  'free space of many steps': () => {
    const disk = Buffer.alloc(96 << 20);
    const files = unpacked('carve/in-line.img').subarray(0, 3 << 20);
    // Some copies lie across the places where the search takes stock.
    for (const megabyte of [1, 15.75, 31.5, 47.875, 70]) files.copy(disk, megabyte * 2 ** 20);
    return ['-md5', '-f', 'raw', '--carve', written('free.dd', disk)];
  },
  'a cut image with many warnings': () => {
    const whole = fixtureBytes('ntfs-index');
    return ['-md5', written('cut.dd', whole.subarray(0, whole.length * 0.6))];
  },
  'a selection': () => {
    const image = fixture('ext4-large-dir');
    const paths = sortRecords([image]).flatMap(({ path }, index) => (index % 9 === 0 ? [path] : []));
    return ['--select', written('list', [...paths, 'not/there'].join('\n')), image];
  },
  'rules, exports, programs and sets': () => {
    const rules = [
      { name: 'twin', when: { duplicate: true }, do: { tag: 'twin' } },
      { name: 'notes', when: { content: 'note 1' }, do: { export: 'notes/{{size}}/note.txt' } },
      {
        name: 'pictures',
        when: { category: 'images' },
        do: [{ export: '{{name}}' }, { run: { command: ['cksum'], stdin: true } }],
      },
      { name: 'links', when: { extension: 'other' }, do: { category: 'linked' } },
    ];
    const set =
      '<INTERESTING_FILE_SET name="Z"><NAME typeFilter="dir">z</NAME><NAME>1*.bin</NAME></INTERESTING_FILE_SET>';
    return [
      ...['-s', '-h', '--expand', '--allow-exec', '--rules', written('rules.json', JSON.stringify({ rules }))],
      ...['--interesting', written('sets.xml', `<INTERESTING_FILES>${set}</INTERESTING_FILES>`), evidenceFolder()],
    ];
  },
  'an E01 file': () => ['-s', '--verify', written('best.E01', unpacked('ewf/best.E01'))],
};

const blow = fc.record({
  share: fc.noBias(fc.integer({ min: 1, max: 1000 })),
  how: fc.noBias(fc.constantFrom('SIGKILL', 'SIGKILL', 'SIGKILL', 'full', 'SIGINT', 'SIGTERM', 'SIGHUP')),
  jobs: fc.integer({ min: 1, max: 3 }),
});

function expectNotToLookWhole(out, expected) {
  if (!fs.existsSync(join(out, 'run.json')) || runFile(out).complete) return;
  // Whatever has its final name is final. Pages are written whole, but the saboteur tears them.
  const named = fs.readdirSync(out).filter((name) => /\.(txt|jsonl|csv|log|sum)$/.test(name));
  for (const name of named) expect(md5(fs.readFileSync(join(out, name))), name).toBe(expected.files[name]);
}

test.each(Object.keys(RUNS).map((name, index) => [name, index]))(
  '%s ends the same after blows at random points',
  (name, index) => {
    const args = RUNS[name]();
    const countFile = join(scratch(), 'count');
    const [first, out] = [newOutput(), newOutput()];
    const expected = outcome(first, sortOnce(['-d', first, ...args], { countFile }));
    expect(expected.run.complete).toBe(true);
    const changes = Number(fs.readFileSync(countFile, 'utf8'));
    const rounds = fc.sample(fc.tuple(blow, blow), { seed: SEED * 100 + index, numRuns: ROUNDS });
    let recordsKept = 0;
    for (const blows of rounds) {
      const story = JSON.stringify(blows);
      // The second blow strikes the resumed run, perhaps while it is rolling back.
      for (const [turn, { share, how, jobs }] of blows.entries()) {
        const at = Math.ceil((changes * share) / (turn === 0 ? 1000 : 3000));
        const result = sortOnce(['-d', out, '--jobs', jobs, ...(turn === 0 ? [] : ['--resume']), ...args], { at, how });
        if (result.status === 1) expect(result.stderr, story).toMatch(/: no space left on device\n$/);
        if (result.signal !== null) expect(result.signal, story).toBe(how);
        expectNotToLookWhole(out, expected);
      }
      const result = sortOnce(['-d', out, '--resume', ...args]);
      expect(result.stderr, story).not.toMatch(/is not used|cannot resume/);
      expect(outcome(out, result), story).toEqual(expected);
      recordsKept += runFile(out).resumed.at(-1)?.records ?? 0;
      fs.rmSync(out, { recursive: true });
    }
    if (ROUNDS >= 10) expect(recordsKept).toBeGreaterThan(0);
  },
  ROUNDS * 120_000,
);
