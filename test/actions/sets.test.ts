import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { bytesOf } from '../facts/support.js';
import { hasChromium, press, shownPaths, useChromium } from '../html/support.js';
import { parseRecords, readTree, sortInto } from '../support/sort.js';
import { folderOf, ruleArgs } from './support.js';

const SETS = `<INTERESTING_FILES>
  <INTERESTING_FILE_SET name="Keys &amp; &lt;b&gt;" description="Secrets"><NAME typeFilter="dir">.ssh</NAME><EXTENSION>pem</EXTENSION></INTERESTING_FILE_SET>
  <INTERESTING_FILE_SET name="../keys/B"><NAME typeFilter="dir">deep</NAME></INTERESTING_FILE_SET>
  <INTERESTING_FILE_SET name="None"><NAME>absent</NAME></INTERESTING_FILE_SET>
</INTERESTING_FILES>`;
const FILES = {
  'u/.ssh/id': 'key',
  'u/.ssh/deep/empty': '',
  'u/a.pem': 'pem',
  'u/other': 'no',
  'cam.jpg': bytesOf('camera.jpg'),
};

let result = null;
beforeAll(() => {
  const rules = ruleArgs([{ export: 'x/{{name}}' }, { run: ['echo', '<i>said</i>'] }], { gps: true });
  const sets = join(folderOf({ 'sets.xml': SETS }), 'sets.xml');
  result = sortInto(['-s', '-h', '--allow-exec', '--interesting', sets, ...rules, folderOf(FILES)]);
});

it('each set with a hit has a report, directories included', () => {
  const lines = (name) =>
    result
      .text(name)
      .split('\n')
      .filter((line) => !line.includes('Image: ') && line !== '');
  expect(lines('interesting-keys-b.txt')).toEqual([
    ...['Set: Keys & <b>', 'Description: Secrets', '-'.repeat(50)],
    ...['u/.ssh', '  directory', '  Saved to: interesting-keys-b/u/.ssh'],
    ...['u/a.pem', '  ASCII text, with no line terminators', '  Saved to: interesting-keys-b/u/a.pem'],
  ]);
  expect(lines('interesting-keys-b-2.txt')).toContain('u/.ssh/deep');
  expect(readdirSync(result.out).filter((name) => name.includes('none'))).toEqual([]);
  expect(result.text('sorter.sum')).toContain('- Keys & <b> (2)\n- ../keys/B (1)\n- None (0)\n');
});

it('directories have a list of their own, and no record', () => {
  expect(parseRecords(result.text('directories.jsonl')).map(({ path, tags }) => [path, tags])).toEqual([
    ['u/.ssh', ['Keys & <b>']],
    ['u/.ssh/deep', ['../keys/B']],
  ]);
  expect(result.records.map(({ path }) => path).sort()).toEqual(Object.keys(FILES).sort());
});

it('-s saves the hits, and a directory with its contents', () => {
  expect(readTree(join(result.out, 'interesting-keys-b'))).toEqual({
    'u/.ssh/id': 'key',
    'u/.ssh/deep/empty': '',
    'u/a.pem': 'pem',
  });
  expect(readTree(join(result.out, 'interesting-keys-b-2'))).toEqual({ 'u/.ssh/deep/empty': '' });
  const unsaved = sortInto(['--interesting', join(folderOf({ 'sets.xml': SETS }), 'sets.xml'), folderOf(FILES)]);
  expect(
    ['interesting-keys-b.txt', 'interesting-keys-b', 'text'].map((name) => existsSync(join(unsaved.out, name))),
  ).toEqual([true, false, false]);
});

describe.skipIf(!hasChromium())('in Chromium', () => {
  const open = useChromium();

  it("a set's page has its directories and its files", async () => {
    const page = await open(result.out, 'interesting-keys-b.html');
    expect(await shownPaths(page)).toEqual(['u/a.pem']);
    expect(await page.locator('h1, #directories .path').allTextContents()).toEqual(['Keys & <b>', 'u/.ssh']);
    await page.click('.menu [data-list="interesting-keys-b-2"]');
    await page.waitForURL(/-2\.html/);
    expect(await shownPaths(page)).toEqual([]);
    expect(await page.locator('#directories .path').allTextContents()).toEqual(['u/.ssh/deep']);
  });

  it("a file's details say what each rule found and did", async () => {
    const page = await open(result.out, 'images.html');
    await shownPaths(page);
    await press(page, 'j');
    expect(await page.locator('#details .output').textContent()).toBe('<i>said</i>');
    expect(await page.locator('#details').textContent()).toContain('GPS: -33.8568, -70.6483');
    expect(await page.getByText('Exported to x/cam.jpg').getAttribute('href')).toBe('x/cam.jpg');
  });
});
