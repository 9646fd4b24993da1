import { MAX_SEARCH } from '../../../limits/carve.js';
import type { Cursor } from '../cursor.js';
import { type Format, type Found, unlessCut } from '../format.js';

const OBJECT = /^\d{1,10}\s+\d{1,5}\s+obj/;
const DIRECT_LENGTH = /\/Length\s+(\d{1,15})\s*[/>]/;
const END = /^startxref\s+(\d{1,20})\s+(?:%[^%\r\n]*\s+)?%%EOF(?: ?\r\n| ?\n| ?\r)?/;
/** Linearised files pad their first part. Longer blanks are no part of a PDF. */
const LONGEST_BLANK = 65_536;
/** Careless writers misstate an offset by a little. A wrong piece of disk moves it by a sector or more. */
const SLACK = 256;

const isBlank = (byte: number): boolean => byte === 32 || byte === 10 || byte === 13 || byte === 9 || byte === 12;

function textAt(file: Cursor, at: number, most: number): string {
  return file.has(at, most) ? file.text(at, most) : file.some(at).toString('latin1', 0, most);
}

/** Steps over blanks and comments. */
function skipBlanks(file: Cursor, start: number): number {
  let at = start;
  for (let inComment = false; at < start + LONGEST_BLANK; at++) {
    const byte = file.u8(at);
    if (byte === 0x25 && at > 0 && file.is(at, '%PDF-')) break;
    inComment = byte === 0x25 || (inComment && byte !== 10 && byte !== 13);
    if (!inComment && !isBlank(byte)) break;
  }
  return at;
}

/** Where the first `endobj`, or `stream` in whatever word, lies; or -1. */
function nextKeyword(file: Cursor, from: number): number {
  for (let at = from; at < from + MAX_SEARCH; ) {
    // The stretch grows with the distance, so that many short searches stay short.
    const bytes = file.some(at, 6).subarray(0, 256 + at - from);
    const end = bytes.indexOf('endobj', 0, 'latin1');
    const stream = (end < 0 ? bytes : bytes.subarray(0, end)).indexOf('stream', 0, 'latin1');
    if (stream >= 0 || end >= 0) return at + (stream >= 0 ? stream : end);
    at += bytes.length - 5;
  }
  return -1;
}

/** `keyword` is where `stream` stands. Gives the byte after `endstream`, or -1. */
function skipStream(file: Cursor, object: number, keyword: number): number {
  const stated = DIRECT_LENGTH.exec(file.text(object, Math.min(keyword - object, 4096)));
  const data = keyword + (file.is(keyword + 6, '\r\n') ? 8 : 7);
  if (stated !== null) {
    const end = data + Number(stated[1]);
    const found = file.find('endstream', end - 2, end + 8);
    if (found >= 0) return found + 9;
  }
  for (let at = nextKeyword(file, data - 1); at >= 0 && !file.is(at, 'endobj'); at = nextKeyword(file, at + 6)) {
    if (file.is(at - 3, 'end')) return stated === null || Math.abs(at - data - Number(stated[1])) < SLACK ? at + 6 : -1;
  }
  return -1;
}

function skipObject(file: Cursor, start: number): number {
  for (let at = nextKeyword(file, start); at >= 0; at = nextKeyword(file, at + 6)) {
    if (file.is(at, 'endobj')) return at + 6;
    if (!/>>\s*stream[ \r\n]$/.test(file.text(Math.max(start, at - 16), Math.min(16, at - start) + 7))) continue;
    const end = skipStream(file, start, at);
    if (end < 0) return -1;
    const next = skipBlanks(file, end);
    return file.is(next, 'endobj') ? next + 6 : end;
  }
  return -1;
}

function skipCrossReferences(file: Cursor, start: number): number {
  let at = start + 4;
  for (let byte = file.u8(at); isBlank(byte) || (byte >= 48 && byte <= 57) || byte === 102 || byte === 110; ) {
    byte = file.u8(++at);
  }
  return file.is(at, 'trailer') ? file.find('startxref', at, at + LONGEST_BLANK) : -1;
}

/** Calls `ended` after each revision whose `startxref` leads to a cross-reference section. */
function walkRevisions(file: Cursor, ended: (end: number) => void): void {
  let section = 0;
  for (let at = 0; at >= 0; ) {
    at = skipBlanks(file, at);
    const text = textAt(file, at, 96);
    if (OBJECT.test(text)) {
      const start = at;
      file.keep(start, 'pdf');
      at = skipObject(file, start);
      if (at >= 0 && file.is(skipBlanks(file, at), 'startxref')) section = start;
    } else if (text.startsWith('xref')) {
      section = at;
      at = skipCrossReferences(file, at);
    } else {
      const end = END.exec(text);
      if (end === null) return;
      const target = Number(end[1]);
      at += end[0].length;
      // The first part of a linearised file ends like a revision, but points nowhere.
      if (target === 0) continue;
      if (!leadsToSection(file, target, at, section)) return;
      ended(at);
    }
  }
}

function leadsToSection(file: Cursor, target: number, end: number, lastSection: number): boolean {
  if (Math.abs(target - lastSection) < SLACK) return true;
  const text = target < end ? textAt(file, target, 96).trimStart() : '';
  return text.startsWith('xref') || OBJECT.test(text);
}

/** Objects, cross-references and trailers in turn. A file that was updated has several ends, and the last counts. */
function walk(file: Cursor): Found | null {
  let length = 0;
  unlessCut(() =>
    walkRevisions(file, (end) => {
      length = end;
    }),
  );
  if (length === 0) return null;
  const stated = /\/Linearized[^>]*?\/L\s+(\d+)/.exec(textAt(file, 0, 1024));
  if (stated !== null && length + SLACK < Number(stated[1]) && (file.kept?.length ?? 0) > length) return null;
  const checked = 'its objects lead to a trailer that points to its cross-references; its streams were not checked';
  return { length, extension: 'pdf', proof: 'structure', checked };
}

export const pdf: Format = { name: 'PDF', signatures: ['%PDF-?.'], walk };
