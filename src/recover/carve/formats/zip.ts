import { MAX_ENTRIES } from '../../../limits/carve.js';
import type { Cursor } from '../cursor.js';
import type { Format, Found } from '../format.js';
import { IN_ZIP64, type Member, readMember } from './zip-member.js';

const [LOCAL, CENTRAL, END, END64, LOCATOR64] = ['PK\x03\x04', 'PK\x01\x02', 'PK\x05\x06', 'PK\x06\x06', 'PK\x06\x07'];

/** The first that any member's name fits decides. */
const BY_NAME: readonly [name: RegExp, extension: string][] = [
  [/^word\//, 'docx'],
  [/^xl\//, 'xlsx'],
  [/^ppt\//, 'pptx'],
  [/^visio\//, 'vsdx'],
  [/^AndroidManifest\.xml$/, 'apk'],
  [/^META-INF\/MANIFEST\.MF$/, 'jar'],
];

const BY_MIME_TYPE = Object.entries({
  'application/vnd.oasis.opendocument.text': 'odt',
  'application/vnd.oasis.opendocument.spreadsheet': 'ods',
  'application/vnd.oasis.opendocument.presentation': 'odp',
  'application/vnd.oasis.opendocument.graphics': 'odg',
  'application/epub+zip': 'epub',
});

function extensionAfter(file: Cursor, { name, data }: Member, before: string): string {
  if (name === 'mimetype') return BY_MIME_TYPE.find(([type]) => file.is(data, type))?.[1] ?? before;
  const found = BY_NAME.find(([pattern]) => pattern.test(name))?.[1];
  return found !== undefined && (before === 'zip' || before === 'jar') ? found : before;
}

/** Android puts zeros and a block of signatures before the central directory. */
function skipSigningBlock(file: Cursor, start: number): number {
  for (const at of [start, Math.ceil(start / 4096) * 4096]) {
    const end = at + 8 + file.u64(at, true);
    if (end - at < 2 ** 24 && file.is(end - 16, 'APK Sig Block 42')) return end;
  }
  return start;
}

/** Members, then a central directory that must list them where they were found, then an end record. */
function walk(file: Cursor): Found | null {
  const crcs = new Map<number, number>();
  let [at, extension, allChecked] = [0, 'zip', true];
  while (file.is(at, LOCAL) && crcs.size < MAX_ENTRIES) {
    const member = readMember(file, at);
    if (member === null) return null;
    crcs.set(at, member.crc);
    extension = extensionAfter(file, member, extension);
    allChecked &&= member.checked;
    at = member.end;
    if (member.checked || file.is(at, 'PK')) file.keep(at, extension);
  }
  const directory = file.is(at, CENTRAL) ? at : skipSigningBlock(file, at);
  allChecked &&= directory === at;
  for (at = directory; file.is(at, CENTRAL); ) {
    const header = file.u32(at + 42, true);
    const crc = crcs.get(header);
    if (header !== IN_ZIP64 && (crc === undefined || (allChecked && crc !== file.u32(at + 16, true)))) return null;
    at += 46 + file.u16(at + 28, true) + file.u16(at + 30, true) + file.u16(at + 32, true);
  }
  if (at === directory) return null;
  if (file.is(at, END64)) at += 12 + file.u64(at + 4, true);
  if (file.is(at, LOCATOR64)) at += 20;
  if (!file.is(at, END) || ![directory, IN_ZIP64].includes(file.u32(at + 16, true))) return null;
  const length = at + 22 + file.u16(at + 20, true);
  if (allChecked) return { length, extension, proof: 'checksums', checked: "every member's CRC-32 matches" };
  const checked = 'its directory lists its members where they lie, but not all could be checked against their CRC-32';
  return { length, extension, proof: 'structure', checked };
}

export const zip: Format = { name: 'ZIP', signatures: [LOCAL], walk };
