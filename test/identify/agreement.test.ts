import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { mutate, seededRandom, synthesize } from '../../fuzz/synthesize.mjs';
import { BuiltinTyper } from '../../src/identify/builtin/builtin.js';
import { Kind } from '../../src/identify/builtin/codes.js';
import { FileEngine } from '../../src/identify/file-engine.js';
import { LibmagicTyper } from '../../src/identify/libmagic.js';
import { madeFormats } from '../rules/support.js';
import { ROOT } from '../support/images.js';
import { databaseEntries, identify, latin1 } from './support.js';

// A longer run: SORTER_FUZZ_SCALE=20 SORTER_FUZZ_SEED=2 npx vitest run test/identify/agreement --testTimeout 0
const SCALE = Number(process.env.SORTER_FUZZ_SCALE ?? 1);
const SEED = Number(process.env.SORTER_FUZZ_SEED ?? 1);

const typer = new BuiltinTyper();
const builtin = new FileEngine(typer);
const libmagic = new FileEngine(new LibmagicTyper());
const formats = Object.values(madeFormats());

async function answer(engine, bytes) {
  try {
    return await identify(engine, bytes);
  } catch (error) {
    if (error.name !== 'SorterError') throw error;
    return { description: error.message, mime: null };
  }
}

/** The dates in which the engines differ by design: see docs/engines.md. */
const DOUBTFUL_DATE = /\*Invalid datetime\*|\w{3} \w{3} (?:28|29|30|31) \d\d:\d\d:\d\d \d{4}/;
const ANY_DATE = /\*Invalid datetime\*|\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d -?\d+/g;

function differOnlyInDates(ours, theirs) {
  if (!DOUBTFUL_DATE.test(ours.description)) return false;
  const [one, other] = [ours, theirs].map(({ description, mime }) => description.replace(ANY_DATE, '') + mime);
  return one === other || theirs.description.startsWith('libmagic failed');
}

async function disagreements(files) {
  const found = [];
  for (const bytes of files) {
    const [ours, theirs] = [await answer(builtin, bytes), await answer(libmagic, bytes)];
    const agrees = ours.description === theirs.description && ours.mime === theirs.mime;
    if (!agrees && !differOnlyInDates(ours, theirs)) found.push({ ours, theirs, start: bytes.toString('hex', 0, 64) });
  }
  return found;
}

/** Changed and made-up files may meet the rare quirks that are not copied, in one case of a thousand. */
async function expectNearAgreement(files) {
  const found = await disagreements(files);
  expect(found.length, JSON.stringify(found, null, 1)).toBeLessThanOrEqual(Math.floor(files.length / 1000));
}

function installedFiles(count, random) {
  const entries = readdirSync(join(ROOT, 'node_modules'), { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  const stable = paths.filter((path) => !/node_modules\/\./.test(path)).sort();
  const chosen = Array.from({ length: count }, () => stable[random(stable.length)]);
  return chosen.filter((path) => statSync(path).size < 1 << 20).map((path) => readFileSync(path));
}

describe('the builtin engine agrees with libmagic', () => {
  it('on a file of each format, and hands over only the OLE2 ones', async () => {
    const before = typer.handedOver;
    expect(await disagreements(formats)).toEqual([]);
    expect(typer.handedOver - before).toBe(
      formats.filter((bytes) => bytes.toString('hex', 0, 4) === 'd0cf11e0').length,
    );
  });

  it('on a sample of the installed packages', async () => {
    expect(await disagreements(installedFiles(200 * SCALE, seededRandom(SEED)))).toEqual([]);
  });

  it('on every encoding and line end', async () => {
    const lines = [
      '',
      'a',
      'a\n',
      'a\r',
      'a\r\nb\r',
      'a\rb\nc\u0085',
      '\x1b[1m_\b_\n',
      'é😀\n',
      '#!/bin/sh\n',
      'a,b,c\n1,2,3\n',
    ];
    const long = [300, 301, 70_000].flatMap((length) => [`${'x'.repeat(length)}\n`, `\r\n${'é'.repeat(length)}`]);
    const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
    const encodings = [
      latin1,
      (text) => Buffer.from(text),
      (text) => Buffer.from(`${text}\0\0`),
      (text) => Buffer.from(`${text}€`).subarray(0, -1),
      (text) => Buffer.from(`\ufeff${text}`),
      (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
      (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
      (text) => utf32(`\ufeff${text}`),
      (text) => utf32(`\ufeff${text}`).swap32(),
    ];
    const others = ['+/v8 seven\n', '\xc8\x85\x93\x93\x96\x05\x25', '\xc8\x85\x43\x05\x25', '\xff'.repeat(64)].map(
      latin1,
    );
    expect(
      await disagreements([
        ...[...lines, ...long].flatMap((text) => encodings.map((encode) => encode(text))),
        ...others,
      ]),
    ).toEqual([]);
  });

  it('on a literal whose blank stretches far', async () => {
    const files = ['x<a@href=', 'x<!doctype@html>', 'x\n@=head1 y'].flatMap((text) =>
      [1, 5000, 20_000].map((count) => latin1(text.replace('@', ' '.repeat(count)))),
    );
    expect(await disagreements(files)).toEqual([]);
  });

  it('on what is nearly JSON, CSV or a tape', async () => {
    const random = seededRandom(SEED);
    const alphabets = [
      ['[', '[', ']', ']', '{"a":', '}', ',', '1', '-.5e1', 'e', '"b"', '"\\u12"', 'true', 'nul', ' ', '\n'],
      ['a,b\n', 'a,b,c\n', 'a,b,c\n', 'a,b,c\n', '"', '"x,\n",y,z\n', ','],
      ['\x02\0\0\0ab\x02\0\0\0', '\0\0\0\0', '\xff\xff\xff\xff', '\x01\0\0\x80', '\x01\0\0\x01'],
    ];
    const files = Array.from({ length: 450 * SCALE }, (_, index) => {
      const pieces = alphabets[index % 3];
      const text = Array.from({ length: random(index % 3 === 0 ? 5 : 13) }, () => pieces[random(pieces.length)]).join(
        '',
      );
      return latin1(index % 3 === 0 ? `[${text}]` : text);
    });
    const nested = [250, 251].map((depth) => latin1(`${'['.repeat(depth)}1${']'.repeat(depth)}`));
    expect(await disagreements([...files, ...nested])).toEqual([]);
  });

  it('on mutated files', async () => {
    const random = seededRandom(SEED);
    const originals = [...formats, ...installedFiles(60, random).map((bytes) => bytes.subarray(0, 2000))];
    const pick = () => originals[random(originals.length)].subarray(0, 40_000);
    await expectNearAgreement(Array.from({ length: 1000 * SCALE }, () => mutate(pick(), pick(), random)));
  });

  it('on files made to pass the rules of the database', async () => {
    const random = seededRandom(SEED);
    const database = await databaseEntries();
    const ids = [...database.keys()].filter((id) => {
      const entry = database[id];
      return entry.kind !== Kind.Name && (entry.children.length > 0 || entry.needles !== null);
    });
    const files = Array.from({ length: SCALE }, () => ids.map((id) => Buffer.from(synthesize(database, id, random))));
    await expectNearAgreement(files.flat());
  });
});
