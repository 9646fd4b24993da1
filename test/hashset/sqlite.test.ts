import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { openHashSets } from '../../dist/hashset/lookup.js';
import { hasTool, ROOT } from '../support/images.js';
import { run, scratch } from '../support/run.js';
import { A, B, C, OTHER, prepare, SETS, saved, search } from './support.js';

const MINIMAL = fs.readFileSync(join(SETS, 'rds3-minimal.db'));
const row = ({ sha256, sha1, md5 }) => `INSERT INTO FILE VALUES ('${sha256}', '${sha1}', '${md5}', '', 'new', 1, 1);`;
const FILLER = `INSERT INTO FILE SELECT hex(sha3(value)), '', '', '', 'filler', 1, 1 FROM generate_series(1, 2000);`;

function changed(...commands) {
  const path = saved(MINIMAL, 'rds.db');
  expect(run('sqlite3', [path, ...commands], { cwd: dirname(path) })).toMatchObject({ status: 0, stderr: '' });
  return path;
}

it('searches RDSv3 minimal in place from several threads, and creates nothing', async () => {
  const path = saved(MINIMAL, 'rds.db');
  const indexDirectory = scratch();
  fs.utimesSync(dirname(path), 1e9, 1e9);
  const { sets, summary } = await prepare(path, { mayWrite: true, indexDirectory });
  const code = `const { workerData: { url, sets, files }, parentPort } = require('node:worker_threads');
    import(url).then(({ openHashSets }) => openHashSets(sets)).then((lookup) => {
      parentPort.postMessage(Array.from({ length: 500 }, (_, at) => lookup.matches(files[at % 2])).flat().length);
    });`;
  const workerData = { url: pathToFileURL(join(ROOT, 'dist/hashset/lookup.js')).href, sets, files: [A, OTHER] };
  const answers = [1, 2, 3].map(() => once(new Worker(code, { eval: true, workerData }), 'message'));
  expect((await Promise.all(answers)).flat()).toEqual([250, 250, 250]);
  expect(summary.hashes).toBeNull();
  expect([fs.statSync(dirname(path)).mtimeMs, fs.readdirSync(indexDirectory)]).toEqual([1e12, []]);
});

it('refuses a database that is cut short', async () => {
  await expect(prepare(saved(MINIMAL.subarray(0, -512)))).rejects.toThrow(/cannot read SQLite hash set .*malformed/);
});

describe.skipIf(!hasTool('sqlite3'))('databases that sqlite3 has changed', () => {
  it('finds a row in lower case', async () => {
    expect((await search(changed(row(OTHER)))).held).toEqual([true, true, true, true]);
  });

  it('finds a row with no SHA-256, and reports one with no hash', async () => {
    const path = changed(row({ ...OTHER, sha256: '' }), row({ sha256: '', sha1: '', md5: 'ABC' }));
    const { held, summary, warnings } = await search(path);
    expect([held, summary.algorithms]).toEqual([
      [true, true, true, true],
      ['md5', 'sha1', 'sha256'],
    ]);
    expect(warnings[0]).toBe('hash set SET, row 5: "ABC" is not a whole MD5 hash');
  });

  it('scans a table that has no index', async () => {
    const path = changed(
      'DROP VIEW DISTINCT_HASH; CREATE TABLE t AS SELECT * FROM FILE; DROP TABLE FILE; ALTER TABLE t RENAME TO FILE',
    );
    expect(await search(path)).toMatchObject({ held: [true, true, true, false], summary: { hashes: 3 } });
  });

  it('reads WAL mode with no log', async () => {
    const path = changed('PRAGMA journal_mode = WAL');
    expect((await search(path)).held).toEqual([true, true, true, false]);
    expect(fs.readdirSync(dirname(path))).toEqual(['rds.db']);
  });

  it('sees what a log has committed, and no more', async () => {
    const live = changed(
      'PRAGMA journal_mode = WAL; PRAGMA cache_size = 1',
      row(OTHER),
      `BEGIN; DELETE FROM FILE; ${FILLER}`,
      '.shell mkdir copy && cp rds.db rds.db-wal copy',
    );
    const folder = join(dirname(live), 'copy');
    const contents = () => fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), 'hex')]);
    const before = contents();
    expect((await search(join(folder, 'rds.db'))).held).toEqual([true, true, true, true]);
    expect(contents()).toEqual(before);
  });

  it('refuses a hot journal, and ignores a spent one', async () => {
    const live = changed(
      'PRAGMA journal_mode = PERSIST; PRAGMA cache_size = 1',
      `BEGIN; DELETE FROM FILE; ${FILLER}`,
      '.shell mkdir copy && cp rds.db rds.db-journal copy',
      'ROLLBACK',
    );
    await expect(prepare(join(dirname(live), 'copy/rds.db'))).rejects.toThrow('is part way through a change');
    expect(fs.statSync(`${live}-journal`).size).toBeGreaterThan(0);
    expect((await search(live)).held).toEqual([true, true, true, false]);
  });

  it('fails, and does not miss, on a damaged page', async () => {
    const path = changed(FILLER);
    const bytes = fs.readFileSync(path);
    const key = B.sha256.toUpperCase().slice(0, 16);
    for (let at = bytes.indexOf(key); at >= 0; at = bytes.indexOf(key)) bytes.fill(0, at & ~511, (at & ~511) + 512);
    fs.writeFileSync(path, bytes);
    await expect(search(path, [B])).rejects.toThrow(/cannot read SQLite hash set .*malformed/);
  });

  it('fails when the database changes during a run', async () => {
    const path = changed(FILLER);
    const lookup = await openHashSets((await prepare(path)).sets);
    expect(lookup.matches(C)).toEqual([0]);
    run('sqlite3', [path, row(OTHER)]);
    expect(() => lookup.matches(OTHER)).toThrow('changed while it was in use');
    lookup.close();
  });

  it('refuses a database of another kind', async () => {
    const path = changed('DROP VIEW DISTINCT_HASH; DROP TABLE FILE; CREATE TABLE notes (text)');
    await expect(prepare(path)).rejects.toThrow('neither NSRL RDSv3 nor a TSK .kdb');
  });

  it('reads pages past 4 GiB', async () => {
    // SQLite adds pages after the count in the header, so a hole puts the new rows past it.
    const path = changed('PRAGMA page_size = 65536; VACUUM');
    const pages = 2 ** 32 / 65536 + 100;
    const file = fs.openSync(path, 'r+');
    fs.writeSync(file, Buffer.from(pages.toString(16).padStart(8, '0'), 'hex'), 0, 4, 28);
    fs.ftruncateSync(file, pages * 65536);
    fs.closeSync(file);
    expect(run('sqlite3', [path, FILLER + row(OTHER)]).status).toBe(0);
    expect(fs.statSync(path).size).toBeGreaterThan(pages * 65536);
    expect((await search(path)).held).toEqual([true, true, true, true]);
  });
});

it('quotes a damaged schema in one line', async () => {
  const bytes = Buffer.from(MINIMAL);
  bytes.write("'\n", bytes.indexOf('CREATE TABLE FILE') + 'CREATE TABLE FILE'.length);
  await expect(prepare(saved(bytes))).rejects.toThrow(/^[^\n]+unrecognized token[^\n]+$/);
});
