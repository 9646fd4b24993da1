import type { Algorithm } from '../../base/digests.js';
import { MAX_BAD_LINES_SHOWN, MAX_HEADERS, MAX_LINE_LENGTH, MAX_LINES_IN_ROW } from '../../limits/hashset.js';
import { newFacts, noteBad, quoted, whyNoHash } from '../facts.js';
import { algorithmOfDigits, algorithmOfHash, writeHash } from '../hex.js';
import type { HashSink, SourceFacts } from '../model.js';
import { resemblesHash, unwrap } from './cells.js';
import { FastRows, takeIndexLine, takeListLine } from './fast-lines.js';
import { type Header, isHashHeading, parseHeader } from './header.js';
import { type ParsedLine, parseChecksumLine, parseWords } from './list-line.js';
import { HeaderlessTable, type ParsedRow, parseRow } from './table-row.js';
import type { LineHandler, TextFile } from './text-file.js';

interface Line {
  text: string;
  number: number;
  position: number;
}

const BLANK = /^[\s,;:|"'`=_*+[\]\x1a-]*$/;
const TOTAL = /^"?(?:grand )?total\b/i;
const SPACED_COMMENT = /^\s*(?:#+|\/\/|;+)\s/;
const COMMENT = /^\s*"?(?:#|\/\/|%%%%|;(?=\s|;))/;
// What Windows' certutil and Get-FileHash print between hashes.
const TOOL_CHATTER = /^(?:CertUtil: .* successfully|(?:MD5|SHA1|SHA256) hash of |(?:Algorithm|Path) +: )/;
// A byte-order mark in UTF-8, or what a wide one narrows to, where files were joined.
const STRAY_MARK = /^(?:\xef\xbb\xbf|\xff\xfe|\xbf)/;
const HARD_SPACES = /\xc2?\xa0/g;
export const TSK_INDEX_HEADER = /^0{40}[01]\|/;

/** Finds the hashes in a text file, and accounts for every line that has none. */
export class TextScanner implements LineHandler {
  private readonly facts: SourceFacts = newFacts('list');
  private readonly headerless = new HeaderlessTable();
  private header: Header | null = null;
  private fastRows: FastRows | null = null;
  private headerProven = false;
  /** Until the first hash or heading, text is a title. */
  private started: boolean;
  private lineNumber = 0;
  /** The lines so far of a row that is inside quotes. */
  private unfinished: Line[] = [];

  constructor(
    private readonly file: TextFile,
    private readonly sink: HashSink,
    private readonly isTskIndex: boolean,
  ) {
    if (isTskIndex) this.facts.format = 'tsk-index';
    this.started = isTskIndex;
  }

  scan(advance: (done: number) => void): SourceFacts {
    this.file.forEachLine(this, advance);
    this.abandonRow();
    return this.facts;
  }

  line(bytes: Buffer, start: number, end: number, position: number): void {
    this.lineNumber++;
    if (this.started && this.unfinished.length === 0) {
      if (this.isTskIndex) {
        if (takeIndexLine(bytes, start, end, position, this.sink)) return;
      } else if (this.header === null) {
        if (takeListLine(bytes, start, end, position, this.sink)) return;
      } else if (this.fastRows?.take(bytes, start, end, position, this.sink)) return;
    }
    const text = bytes.toString('latin1', start, end).replace(STRAY_MARK, '');
    this.accept({ text, number: this.lineNumber, position });
  }

  damagedLine(bytes: Buffer, start: number, end: number, position: number): void {
    const text = bytes.toString('latin1', start, end);
    const line = { text: text.replaceAll('\0', '').replace(STRAY_MARK, ''), number: ++this.lineNumber, position };
    const isLong = text.length >= MAX_LINE_LENGTH - 1;
    // Single zeros are padding, or UTF-16, which PowerShell appends to a file of any encoding.
    if (!isLong && !/\0\0|\0[0-9a-f]{32}/i.test(text)) {
      this.accept(line);
      return;
    }
    this.abandonRow();
    const problem = isLong ? `it is longer than ${MAX_LINE_LENGTH} characters` : 'it has zero bytes in it';
    const parsed = this.header === null ? this.parseLoose(line.text) : parseRow(line.text, this.header);
    this.record(line, { hashes: parsed?.hashes ?? [], name: '', problem });
  }

  private accept(line: Line): void {
    if (this.unfinished.length >= MAX_LINES_IN_ROW) this.abandonRow();
    const { header } = this;
    if (header !== null && this.unfinished.length > 0) {
      this.continueRow(line, header);
      return;
    }
    const row = header && parseRow(line.text, header);
    if (row?.open && !COMMENT.test(line.text)) this.unfinished.push(line);
    else this.interpret(line, row);
  }

  private continueRow(line: Line, header: Header): void {
    this.unfinished.push(line);
    if (!line.text.includes('"')) return;
    const joined = { ...this.unfinished[0], text: this.unfinished.map(({ text }) => text).join('\n') };
    const row = parseRow(joined.text, header);
    if (row.open) return;
    // A hash on a later line that the joined row does not give: these were rows of their own, with stray quotes.
    const alone = this.unfinished.flatMap(({ text }) => parseRow(text, header).hashes);
    if (alone.some((hash) => !row.hashes.includes(hash))) {
      this.abandonRow();
      return;
    }
    this.unfinished = [];
    this.interpret(joined, row);
  }

  /** The quote was a stray one, so each line stands for itself. */
  private abandonRow(): void {
    for (const line of this.unfinished.splice(0)) this.interpret(line, this.header && parseRow(line.text, this.header));
  }

  private interpret(line: Line, row: ParsedRow | null): void {
    const { text } = line;
    if (BLANK.test(text.replace(HARD_SPACES, '')) || (this.isTskIndex && TSK_INDEX_HEADER.test(text))) return;
    const isComment = COMMENT.test(text) && !(row !== null && text[0] === this.header?.delimiter);
    if (row !== null && row.hashes.length > 0) {
      if (isComment) this.interpretCommentedRow(line, row);
      else this.recordRow(line, row);
      return;
    }
    const checksum = isComment ? null : parseChecksumLine(text);
    if (checksum !== null) this.record(line, checksum);
    else if (this.adoptHeader(line, isComment)) return;
    else if (!isComment) this.interpretLoose(line, row);
    else if (row === null) this.interpretComment(line);
  }

  /** With no header, `#1.jpg,HASH` is still a row. */
  private interpretComment(line: Line): void {
    if (SPACED_COMMENT.test(line.text) || /^\W*[0-9a-f]{32}/i.test(line.text)) return;
    const parsed = this.headerless.parse(line.text);
    if (parsed !== null) this.record(line, parsed);
  }

  /** `#1.jpg,HASH` is a row, and `#HASH,name` a comment. `# a.jpg,HASH` could be either. */
  private interpretCommentedRow(line: Line, row: ParsedRow): void {
    const first = this.header?.columns[0];
    if (first !== null && first !== 'name' && first !== 'directory') return;
    if (!SPACED_COMMENT.test(line.text)) this.recordRow(line, row);
    else this.record(line, { hashes: [], name: '', problem: 'it is left out as a comment; if it is a row, quote it' });
  }

  private interpretLoose(line: Line, row: ParsedRow | null): void {
    const { text } = line;
    if (TOOL_CHATTER.test(text)) return;
    if (isHashHeading(text) && !this.headerProven) {
      this.started = true;
      return;
    }
    const isGuess = !this.headerProven && !this.header?.exact;
    const parsed = row === null || isGuess || row.cells === 1 ? this.parseLoose(text) : null;
    const isBare = algorithmOfHash(unwrap(text)) !== null;
    if (parsed !== null && (row === null || isGuess || isBare || parsed.hashes.length > 0 || !row.problem)) {
      // What looked like a header was a title or a comment.
      if (parsed.hashes.length > 0 && !this.headerProven) this.header = null;
      this.record(line, parsed);
      return;
    }
    const isProse = !this.started || TOTAL.test(text) || (text[0] === ';' && row === null);
    const remnant = text
      .split(/[\s,;|]/)
      .map(unwrap)
      .find(resemblesHash);
    if (isProse && remnant === undefined) return;
    const problem = row === null && remnant && !algorithmOfHash(remnant) ? whyNoHash(remnant) : row?.problem;
    this.record(line, { hashes: [], name: '', problem: problem ?? `no hash in ${this.shown(line)}` });
  }

  private parseLoose(text: string): ParsedLine | null {
    return parseChecksumLine(text) ?? this.headerless.parse(text) ?? parseWords(text);
  }

  private adoptHeader(line: Line, isComment: boolean): boolean {
    const header = parseHeader(line.text);
    if (header === null) return false;
    if (!header.exact && (this.started || this.header?.exact)) return false;
    if (isComment && header.format !== 'hashdeep' && (this.started || this.header?.exact)) return false;
    this.header = header;
    this.headerProven = false;
    this.fastRows = null;
    this.started ||= header.exact && !isComment;
    return true;
  }

  private recordRow(line: Line, row: ParsedRow): void {
    const { header, facts } = this;
    if (header !== null && !this.headerProven) {
      this.headerProven = true;
      this.fastRows = new FastRows(header);
      if (facts.headers.length === 0) facts.format = header.format;
      const isNew = JSON.stringify(header) !== JSON.stringify(facts.headers.at(-1)?.header);
      if (isNew && facts.headers.length < MAX_HEADERS) facts.headers.push({ from: line.position, header });
    }
    this.record(line, row);
  }

  private record(line: Line, { hashes, problem }: ParsedLine): void {
    for (const hash of hashes) {
      writeHash(hash, this.sink.digest);
      this.sink.add(algorithmOfDigits(hash.length) as Algorithm, line.position);
      this.started = true;
    }
    if (problem !== undefined) noteBad(this.facts, 'line', line.number, problem);
  }

  private shown({ text, position }: Line): string {
    return quoted(this.facts.badLines < MAX_BAD_LINES_SHOWN ? this.file.decodedAt(position) : text);
  }
}
