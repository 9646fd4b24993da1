import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { ACTION_KEYS } from '../../dist/rules/case/read/actions.js';
import { CONDITION_KEYS } from '../../dist/rules/case/read/conditions.js';
import { MEMBERS } from '../../dist/rules/case/read/fields.js';
import { packNames, packPath } from '../../dist/rules/case/read/files.js';
import { ROOT } from '../support/images.js';
import { sorter } from '../support/run.js';
import { readTree, sortInto } from '../support/sort.js';
import { CASE, fileOf, folderOf, load, sortWith } from './support.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const MANUAL = read('docs/case-rules.md');
const examples = (language) =>
  [...MANUAL.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);

describe('however a file was saved, it reads the same', () => {
  const FILES = [
    ['rules', 'rules:\n  - name: Café\n    description: |\n      two\n      lines\n    when: {name: "né*"}\n'],
    ['rules', '{\n\t"rules": [\n\t\t{"name": "Café", "when": {"name": "né*"}}\n\t]\n}\n'],
    ['variableFiles', 'who: Café\nwords:\n  - né\n'],
    [
      'interestingFiles',
      '<?xml version="1.0" encoding="UTF-8"?>\n<INTERESTING_FILES>\n<INTERESTING_FILE_SET name="Café">\n<NAME>né*</NAME></INTERESTING_FILE_SET></INTERESTING_FILES>',
    ],
  ];
  const loaded = async (option, bytes, warnings) => {
    const path = fileOf('file', bytes);
    const { rules, scope } = await load({ [option]: [path] }, warnings);
    return JSON.stringify([rules, scope.variables]).replaceAll(path, '');
  };

  test.each(FILES)('%s %#', async (option, text) => {
    const clean = await loaded(option, text);
    expect(clean).toContain('Café');
    for (const lines of [text, text.replaceAll('\n', '\r\n'), text.replaceAll('\n', '\r')]) {
      for (const encoding of ['utf-8', 'utf-16le', 'utf-16be']) {
        for (const addBOM of [true, false])
          expect(await loaded(option, iconv.encode(lines, encoding, { addBOM }))).toBe(clean);
      }
    }
    const warnings = [];
    expect(await loaded(option, iconv.encode(text, 'windows-1252'), warnings)).toBe(clean);
    expect(warnings).toEqual([expect.stringContaining('is read as Windows-1252')]);
  });

  test('XML in the code page that it declares', async () => {
    const text = FILES[3][1].replace('UTF-8', 'windows-1251').replace('Café', 'Пароли').replace('né', 'ключ');
    expect(await loaded('interestingFiles', iconv.encode(text, 'windows-1251'))).toMatch(/Пароли.*ключ/);
  });
});

describe('the schema and the manual', () => {
  const schema = JSON.parse(read('share/schemas/rules.schema.json'));
  const validate = new Ajv({ strictTypes: false }).compile(schema);

  test('both know every condition and action', () => {
    const { condition, action } = schema.definitions;
    expect(Object.keys(condition.properties).sort()).toEqual([...CONDITION_KEYS].sort());
    expect(Object.keys(action.anyOf[1].properties)).toEqual(ACTION_KEYS);
    for (const fact of ['exif', 'gps', 'audio', 'download']) {
      expect(Object.keys(condition.properties[fact].anyOf[1].properties)).toEqual(
        expect.arrayContaining(MEMBERS.get(fact)),
      );
    }
    expect([...CONDITION_KEYS, ...ACTION_KEYS].filter((key) => !MANUAL.includes(`\`${key}\``))).toEqual([]);
  });

  test('the packs and the examples fit the schema, and load', async () => {
    const paths = [...packNames().map(packPath), ...examples('yaml').map((text) => fileOf('example.yaml', text))];
    for (const path of paths) {
      expect(validate(parse(readFileSync(path, 'utf8'))) || validate.errors, path).toBe(true);
      await load({ rules: [...(path.endsWith('example.yaml') ? ['credentials'] : []), path] });
    }
    expect((await load({ interestingFiles: [fileOf('sets.xml', examples('xml')[0])] })).rules).toHaveLength(2);
  });

  test.each([
    { when: { sise: 1 } },
    { when: { origin: 'carve' } },
    { do: { run: 'ls -l' } },
    { when: { gps: { near: [1, 2] } } },
    { disabled: true },
  ])('the schema refuses %j', (keys) => expect(validate({ rules: [{ name: 'a', ...keys }] })).toBe(false));

  test('the help and the manual name every pack', () => {
    const help = sorter(['--help']).stdout;
    expect(packNames().filter((name) => help.includes(name) && MANUAL.includes(`\`${name}\``))).toHaveLength(5);
  });

  test("the manual's first example files deleted photos by camera and month", () => {
    const { out } = sortInto(['--rules', fileOf('r.yaml', examples('yaml')[0]), CASE]);
    expect(Object.keys(readTree(join(out, 'photos')))).toEqual(['Snap/2024-03/tower.jpg']);
  });
});

describe('the packs', () => {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const pem = (options) => privateKey.export({ format: 'pem', ...options });
  const program = Buffer.alloc(1024);
  program.write('MZ');
  program.writeUInt32LE(128, 60);
  program.write('PE\0\0\x4c\x01', 128, 'latin1');
  program.writeUInt16LE(0x10b, 152);
  const CHROME = 'Users/a/AppData/Local/Google/Chrome/User Data/Default';
  const FILES = {
    'x/notes.doc': [pem({ type: 'pkcs8' }), 'credentials private-key'],
    'x/locked': [pem({ type: 'sec1', cipher: 'aes-128-cbc', passphrase: 'x' }), 'credentials private-key'],
    'x/account.json': [JSON.stringify({ private_key: pem({ type: 'pkcs8' }) }), 'credentials private-key'],
    'x/public.pem': [publicKey.export({ format: 'pem', type: 'spki' }), ''],
    'x/howto.txt': ['A key starts with -----BEGIN PRIVATE KEY----- on a line of its own.\n'.repeat(3), ''],
    'home/a/.ssh/id_rsa.pub': ['text', ''],
    'home/a/.aws/credentials': ['text', 'credentials saved-login'],
    'Windows/System32/config/SAM': ['text', 'credentials password-hashes'],
    [`${CHROME}/Login Data`]: ['text', 'credentials password-store browser chromium'],
    [`${CHROME}/Network/Cookies-journal`]: ['text', 'browser chromium'],
    'usr/share/doc/History': ['text', ''],
    'home/a/.mozilla/firefox/p/places.sqlite-wal': ['text', 'browser firefox'],
    'Users/a/AppData/Roaming/up.exe': [program, 'user-program'],
    'Windows/Temp/cat.jpg': [program, 'user-program disguised'],
    'Program Files/App/app.exe': [program, ''],
    'Users/a/Downloads/bill.pdf.exe': [program, 'user-program disguised download downloaded-program'],
    'Users/a/Downloads/desktop.ini': ['text', ''],
  };

  test('tag what they are for, and leave what only looks like it', async () => {
    const source = folderOf(Object.fromEntries(Object.entries(FILES).map(([path, [bytes]]) => [path, bytes])));
    const { at, warnings } = await sortWith(source, {
      rules: ['credentials', 'browser-data', 'user-programs', 'downloads'],
    });
    const paths = Object.keys(FILES);
    expect(paths.map((path) => [path, at(path).tags.join(' ')])).toEqual(paths.map((path) => [path, FILES[path][1]]));
    expect(warnings).toEqual([]);
  });

  test('file downloads by site and photos by date', () => {
    const { records } = sortInto(['--rules', 'downloads', '--rules', 'photos-by-date', '--profile', 'export', CASE]);
    expect(records.flatMap(({ exports = [] }) => exports.map(({ path }) => path)).sort()).toEqual([
      'downloads/example.net/tool.bat',
      'downloads/files.example.org/manual.txt',
      'photos/2023/2023-01/IMG_20230102_030405.jpg',
      ...['indoors', 'kept', 'tower'].map((name) => `photos/2024/2024-03/${name}.jpg`),
      'photos/2024/2024-04/april.jpg',
    ]);
  });
});
