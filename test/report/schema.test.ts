import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { expectedFiles, fixture, ROOT } from '../support/images.js';
import { scratch } from '../support/run.js';
import { EXAMPLE, sortInto, sortRecords } from '../support/sort.js';

const schema = JSON.parse(readFileSync(join(ROOT, 'share/schemas/record.schema.json'), 'utf8'));
const alerts = join(scratch(), 'alerts.md5');
writeFileSync(alerts, expectedFiles('example')[0].md5);
const example = sortInto(['-s', '-sha1', '-sha256', '-a', alerts, EXAMPLE]);
const rules = join(scratch(), 'rules.json');
const run = [process.execPath, '--version'];
const when = { duplicate: false, not: { content: 'not there' }, name: '{tower.jpg,odd.txt}', download: false };
writeFileSync(rules, JSON.stringify({ rules: [{ name: 'a', when, do: [{ export: 'x/{{exif.Model}}' }, { run }] }] }));
const ruled = sortInto(['--rules', rules, '--allow-exec', fixture('case-ntfs')]);

test('records fit the schema, and between them use every field of it', () => {
  const validate = new Ajv2020({ allowUnionTypes: true }).compile({ ...schema, additionalProperties: false });
  const records = [
    ...example.records,
    ...ruled.records,
    ...['ext4-basic', 'ext4-odd', 'ext4-encrypted'].flatMap((name) => sortRecords([fixture(name)])),
  ];
  for (const record of records) expect(validate(record) || validate.errors, record.path).toBe(true);
  expect([...new Set(records.flatMap(Object.keys))].sort()).toEqual(Object.keys(schema.properties).sort());
});

test('files.csv has a column for every field, a byte-order mark and CRLF', () => {
  const text = example.text('files.csv');
  expect(text).toMatch(/^\ufeffpath,[^\n]*\r\n/);
  const rows = parse(text, { bom: true, columns: true });
  expect(rows).toHaveLength(example.records.length);
  example.records.forEach(({ times, ...fields }, index) => {
    const expected = Object.entries({ ...fields, ...times }).filter(([, value]) => !Array.isArray(value));
    expect(rows[index]).toMatchObject(Object.fromEntries(expected.map(([name, value]) => [name, String(value ?? '')])));
  });
  expect(Object.keys(rows[0])).toEqual(
    expect.arrayContaining(Object.keys(schema.properties).filter((name) => name !== 'times')),
  );
});

test('what case rules add stands in files.csv as JSON', () => {
  const rows = parse(ruled.text('files.csv'), { bom: true, columns: true });
  for (const field of ['duplicateOf', 'undecided', 'hits', 'exports', 'runs']) {
    expect(rows.map((row) => (row[field] ? JSON.parse(row[field]) : undefined))).toEqual(
      ruled.records.map((record) => record[field]),
    );
  }
});
