import { randomBytes } from 'node:crypto';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { SorterError } from '../../src/base/errors.js';
import { openEngine } from '../../src/identify/engine.js';
import { inflateStart } from '../../src/identify/gzip.js';
import { LibmagicTyper } from '../../src/identify/libmagic.js';
import { INFLATED_BYTES } from '../../src/limits/identify.js';
import { madeFormats } from '../rules/support.js';
import { hasTool, ROOT } from '../support/images.js';
import { run, scratch } from '../support/run.js';
import { identify, jpegOfSegments, latin1, shortcut, windowsTicks } from './support.js';

const formats = madeFormats();
const engines = { builtin: await openEngine('builtin'), libmagic: await openEngine('libmagic') };
const mmmagic = await openEngine('mmmagic').catch((error) => error);
const hasMmmagic = !(mmmagic instanceof Error);
if (!hasMmmagic) process.stderr.write('skipped: the tests that need mmmagic\n');

/** gzip's header names the host's system. */
function gzip(bytes) {
  return gzipSync(bytes).fill(3, 9, 10);
}

/** Runs a script that has `openEngine` from a built copy, and returns what it prints. */
function inProcess(script, env = {}, root = ROOT) {
  const source = `const { openEngine } = await import(${JSON.stringify(join(root, 'dist/identify/engine.js'))}); ${script}`;
  const result = run(process.execPath, ['--input-type=module', '-e', source], { env: { ...process.env, ...env } });
  expect(result.stderr).toBe('');
  return result.stdout;
}

describe.each(Object.entries(engines))('the %s engine', (name, engine) => {
  const describeBytes = async (bytes) => (await identify(engine, bytes)).description;

  it('names the pinned libmagic', () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, 'node_modules/wasmagic/package.json')));
    const number = /libmagic (\S+) /.exec(engine.version)[1];
    expect(engine.version).toContain(`(wasmagic ${version})`);
    expect(readFileSync(join(ROOT, 'node_modules/wasmagic/dist/libmagic-wrapper.wasm')).includes(`${number}\0`)).toBe(
      true,
    );
  });

  it('looks inside gzip, but not inside ZIP', async () => {
    const text = { description: 'ASCII text (gzip compressed data, from Unix)', mime: 'text/plain' };
    expect(await identify(engine, gzip('hello\n'))).toEqual(text);
    expect(await describeBytes(gzip(''))).toBe('empty (gzip compressed data, from Unix)');
    expect(await describeBytes(gzip(gzip('hello\n')))).toBe(
      'gzip compressed data, from Unix (gzip compressed data, from Unix)',
    );
    expect(await describeBytes(gzip(JSON.stringify(Array(50_000).fill('word'))))).toMatch(/^JSON text data \(gzip/);
    expect(await describeBytes(formats['letter.docx'])).toBe('Microsoft Word 2007+');
  });

  it('types a cut or damaged gzip file by what survives', async () => {
    const whole = gzip(randomBytes(20_000).toString('hex').replace(/.{40}/g, 'z$&\n'));
    expect(await describeBytes(whole.subarray(0, 3000))).toMatch(/^ASCII text \(gzip/);
    const stored = gzipSync('line\n'.repeat(100), { level: 0 }).fill(0, 10, 11).fill(0xff, 515);
    expect(await describeBytes(stored)).toMatch(/^ASCII text \(gzip/);
    for (const ruined of [whole.subarray(0, 14), Buffer.from(whole).fill(0xff, 10)]) {
      expect(await identify(engine, ruined)).toEqual({
        description: expect.stringMatching(/^gzip/),
        mime: 'application/gzip',
      });
    }
  });

  it('sees the trailer of a file that is larger than the head', async () => {
    const image = Buffer.alloc(engine.headBytes + 1_000_000, 2);
    image.fill(0, image.length - 512).write('koly\0\0\0\x04\0\0\x02\0', image.length - 512, 'latin1');
    expect(await describeBytes(image)).toMatch(/^Apple DMG/);
    const failing = {
      size: image.length,
      read: () => {
        throw new SorterError('io', 'bad sector');
      },
    };
    expect((await engine.identify(image.subarray(0, engine.headBytes), image.length, failing)).description).toBe(
      'data',
    );
  });

  it('is not put off by a JPEG of very many segments', async () => {
    for (const count of [140, 5000]) expect(await describeBytes(jpegOfSegments(count))).toBe('JPEG image data');
  });

  it('leaves the head as it was, and owes nothing to earlier files', async () => {
    const files = [shortcut(3n << 60n), ...Object.values(formats), shortcut(1n << 60n)];
    const shared = Buffer.alloc(engine.headBytes + 3).subarray(3);
    const answers = new Map();
    for (const bytes of [...files, ...files.toReversed()]) {
      const head = shared.subarray(0, bytes.copy(shared));
      const identity = await engine.identify(head, head.length);
      expect(head.equals(bytes.subarray(0, head.length))).toBe(true);
      expect(identity).toEqual(answers.get(bytes) ?? identity);
      answers.set(bytes, identity);
    }
  });

  it("prints dates in UTC, whatever the host's zone and locale", () => {
    // The hour that New York's clocks skipped.
    const link = shortcut(windowsTicks('2020-03-08T02:30:00Z')).toString('hex');
    const script = `const bytes = Buffer.from('${link}', 'hex');
      console.log((await (await openEngine('${name}')).identify(bytes, bytes.length)).description);`;
    expect(inProcess(script, { TZ: 'America/New_York', LC_ALL: 'tr_TR.UTF-8' })).toContain(
      'ctime=Sun Mar  8 02:30:00 2020',
    );
  });
});

it('inflates little of a gzip bomb', () => {
  expect(inflateStart(gzip(Buffer.alloc(50_000_000)))).toEqual(Buffer.alloc(INFLATED_BYTES));
});

it('gives the right date where libmagic is a month out', async () => {
  const link = shortcut(windowsTicks('2020-01-31T12:00:00Z'));
  expect((await identify(engines.builtin, link)).description).toContain('ctime=Fri Jan 31 12:00:00 2020');
  expect((await identify(engines.libmagic, link)).description).toContain('ctime=Tue Dec 31 12:00:00 2019');
});

describe('ELF details', () => {
  const { builtin } = engines;

  it.skipIf(!hasTool('file')).each(['library.so', 'node', 'sh'])("equal file's for %s", async (name) => {
    const path = { node: process.execPath, sh: '/bin/sh' }[name] ?? join(scratch(), name);
    if (name in formats) writeFileSync(path, formats[name]);

    const { description } = await identify(builtin, readFileSync(path));
    expect(description).toBe(run('file', ['-bL', path]).stdout.trim());
  });

  it('say what a cut or lying file lacks', async () => {
    const library = formats['library.so'];
    const describeBytes = async (bytes) => (await identify(builtin, bytes)).description;
    expect(await describeBytes(library)).toMatch(/, dynamically linked, .*stripped$/);
    expect(await describeBytes(library.subarray(0, -100))).toMatch(/, missing section headers at \d+$/);
    expect(await describeBytes(library.subarray(0, 100))).toContain("can't read elf program headers at 64");
    expect(await describeBytes(Buffer.from(library).fill(0xff, 56, 58))).toContain('too many program headers (65535)');
    expect(await describeBytes(Buffer.from(library).fill(1, 58, 59))).toMatch(/corrupted section header size$/);
  });
});

describe('libmagic in WebAssembly', () => {
  const text = latin1('hello\n');

  it('reports an abort, and goes on', async () => {
    const { libmagic } = engines;
    await expect(identify(libmagic, shortcut(1n << 63n))).rejects.toThrow(
      new SorterError('corrupt', 'libmagic failed on the content: unreachable'),
    );
    expect((await identify(libmagic, text)).description).toBe('ASCII text');
  });

  it('is stopped at its time limit', async () => {
    const slow = Buffer.alloc(32 << 20, ' ');
    await expect(new LibmagicTyper(1).type(slow)).rejects.toThrow('libmagic did not finish within 1 ms');
  });

  it('is not loaded by the builtin engine until a file is handed to it', () => {
    const script = `const { createRequire } = await import('node:module');
      const loaded = () => Object.keys(createRequire('/').cache).some((path) => path.includes('wasmagic'));
      const engine = await openEngine('builtin');
      for (const hex of ['68690a', 'd0cf11e0a1b11ae1']) {
        await engine.identify(Buffer.from(hex, 'hex'), hex.length / 2);
        console.log(loaded());
      }`;
    expect(inProcess(script)).toBe('false\ntrue\n');
  });
});

describe('the mmmagic engine', () => {
  it('says how to install it where it is missing', () => {
    const copy = scratch();
    for (const part of [
      'package.json',
      'native',
      'dist/base',
      'dist/codec',
      'dist/image',
      'dist/limits',
      'dist/identify',
    ]) {
      cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    }
    const script = "await openEngine('mmmagic').catch((error) => console.log(error.name, error.message));";
    expect(inProcess(script, { NODE_PATH: '' }, copy)).toMatch(
      /^SorterError cannot load the mmmagic engine: install it/,
    );
  });

  it.skipIf(!hasMmmagic)('answers files asked at once, each rightly', async () => {
    const files = [gzip('hello\n'), formats['picture.png'], Buffer.alloc(0), jpegOfSegments(5000)];
    const answers = await Promise.all(files.map((bytes) => identify(mmmagic, bytes)));
    expect(answers.map(({ mime }) => mime)).toEqual(['text/plain', 'image/png', 'application/x-empty', 'image/jpeg']);
    expect(answers[0].description).toBe('ASCII text (gzip compressed data, from Unix)');
  });

  it.skipIf(!hasMmmagic)('works in a worker thread, and lets it end', async () => {
    const source = `import(${JSON.stringify(join(ROOT, 'dist/identify/engine.js'))})
      .then(({ openEngine }) => openEngine('mmmagic'))
      .then((engine) => engine.identify(Buffer.from('hello\\n'), 6))
      .then((identity) => require('node:worker_threads').parentPort.postMessage(identity));`;
    const worker = new Worker(source, { eval: true });
    const messages = [];
    worker.on('message', (message) => messages.push(message));
    await new Promise((resolve, reject) => worker.on('exit', resolve).on('error', reject));
    expect(messages).toEqual([{ description: 'ASCII text', mime: 'text/plain' }]);
  });
});
