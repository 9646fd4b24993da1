import { ELF_AREA_BYTES, ELF_SECTIONS, ELF_SEGMENTS } from '../../limits/identify.js';
import type { FileBytes } from '../file-bytes.js';
import { cString, printable } from '../printable.js';
import type { Identity } from '../typer.js';
import { Notes } from './notes.js';
import { type Area, ElfFile } from './tables.js';

const [ET_REL, ET_EXEC, ET_DYN, ET_CORE] = [1, 2, 3, 4];
const [PT_DYNAMIC, PT_INTERP, PT_NOTE] = [2, 3, 4];
const [SHT_SYMTAB, SHT_NOTE] = [2, 7];
const [DT_NEEDED, DT_FLAGS_1, DF_1_PIE] = [1, 0x6ffffffb, 0x08000000];
const DEBUG_INFO = Buffer.from('.debug_info\0');
const NAME_TABLE_BYTES = 1 << 20;

export function isElf(bytes: Buffer): boolean {
  return bytes[0] === 0x7f && bytes.length > 52 && bytes.readUInt32BE(0) === 0x7f454c46;
}

/** What `file` says of an ELF file from its tables, which libmagic reads only from a file descriptor. */
class Details {
  positionIndependent = false;
  private needsLibraries = false;
  private hasFlags = false;
  readonly notes: Notes;

  constructor(private readonly elf: ElfFile) {
    this.notes = new Notes(elf);
  }

  describe(): string {
    const { type } = this.elf;
    if (type === ET_REL) return this.sections();
    if (type === ET_CORE) return this.segments();
    return type === ET_EXEC || type === ET_DYN ? this.segments() + this.sections() : '';
  }

  private segments(): string {
    const { elf } = this;
    const { offset, entrySize, count } = elf.segmentTable;
    if (count === 0) return ', no program header';
    if (count > ELF_SEGMENTS) return `, too many program headers (${count})`;
    if (entrySize !== elf.segmentSize) return ', corrupted program header size';
    const table = elf.file.range(offset, count * entrySize);
    if (table === null) return `, can't read elf program headers at ${offset}`;

    const isCore = elf.type === ET_CORE;
    let notes = '';
    let interpreter = '';
    let dynamic = false;
    for (let at = 0; at < table.length; at += entrySize) {
      const segment = elf.segment(table, at);
      if (segment.type === PT_NOTE && (isCore || elf.sectionTable.count === 0)) notes += this.notes.describe(segment);
      if (segment.type === PT_INTERP) interpreter = this.interpreter(segment);
      if (segment.type === PT_DYNAMIC) {
        dynamic = true;
        this.readDynamic(segment);
      }
    }
    if (isCore) return notes;
    // `file` says so of any object with these flags that needs no library, position-independent or not.
    const linking = this.hasFlags && !this.needsLibraries ? 'static-pie' : 'dynamically';
    return `${notes}, ${dynamic ? linking : 'statically'} linked${interpreter}`;
  }

  private contents(area: Area): Buffer {
    return this.elf.file.range(area.offset, Math.min(area.size, ELF_AREA_BYTES)) ?? Buffer.alloc(0);
  }

  private interpreter(segment: Area): string {
    const bytes = this.contents(segment);
    return `, interpreter ${printable(cString(bytes, 0, bytes.length - 1)) || '*empty*'}`;
  }

  private readDynamic(segment: Area): void {
    const { elf } = this;
    const bytes = this.contents(segment);
    for (let at = 0; at + 2 * elf.wordSize <= bytes.length; at += 2 * elf.wordSize) {
      const tag = elf.word(bytes, at);
      if (tag === DT_NEEDED) this.needsLibraries = true;
      if (tag !== DT_FLAGS_1) continue;
      this.hasFlags = true;
      this.positionIndependent = (elf.word(bytes, at + elf.wordSize) & DF_1_PIE) !== 0;
    }
  }

  private sections(): string {
    const { elf } = this;
    const { offset, entrySize, count } = elf.sectionTable;
    if (count === 0) return ', no section header';
    if (count > ELF_SECTIONS) return `, too many section headers (${count})`;
    if (entrySize !== elf.sectionSize) return ', corrupted section header size';
    const table = elf.file.range(offset, count * entrySize);
    if (table === null || elf.namesSection >= count) {
      const inFile = offset + count * entrySize <= elf.file.size;
      return table === null && inFile ? '' : `, missing section headers at ${offset + elf.namesSection * entrySize}`;
    }

    const namesArea = elf.section(table, elf.namesSection * entrySize);
    const names = elf.file.range(namesArea.offset, Math.min(namesArea.size, NAME_TABLE_BYTES));
    let text = '';
    let hasSymbols = false;
    let hasDebugInfo = false;
    for (let at = 0; at < table.length; at += entrySize) {
      const type = elf.u32(table, at + 4);
      if (type === SHT_SYMTAB) hasSymbols = true;
      if (type === SHT_NOTE) text += this.notes.describe(elf.section(table, at));
      hasDebugInfo ||= names !== null && isDebugInfo(names, elf.u32(table, at));
    }
    if (hasDebugInfo) return `${text}, with debug_info, not stripped`;
    return `${text}, ${hasSymbols ? 'not stripped' : 'stripped'}`;
  }
}

function isDebugInfo(names: Buffer, at: number): boolean {
  let same = 0;
  while (same < DEBUG_INFO.length && names[at + same] === DEBUG_INFO[same]) same++;
  return same === DEBUG_INFO.length;
}

export function addElfDetails(identity: Identity, file: FileBytes): Identity {
  const elf = new ElfFile(file);
  const wordClass = file.head[4];
  const hasHeader = (wordClass === 1 || wordClass === 2) && file.head.length > elf.headerSize;
  if (!hasHeader || !identity.description.startsWith('ELF ')) return identity;
  const details = new Details(elf);
  const description = identity.description + details.describe() + details.notes.overflow;
  if (!details.positionIndependent || elf.type !== ET_DYN) return { description, mime: identity.mime };
  return { description: description.replace('shared object', 'pie executable'), mime: 'application/x-pie-executable' };
}
