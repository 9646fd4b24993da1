import { ELF_AREA_BYTES, ELF_NOTES } from '../../limits/identify.js';
import { cString, printable } from '../printable.js';
import type { Area, ElfFile } from './tables.js';

const GNU_SYSTEMS = ['Linux', 'Hurd', 'Solaris', 'kFreeBSD', 'kNetBSD'];
const BUILD_ID_KINDS: Record<number, string> = { 8: 'xxHash', 16: 'md5/uuid', 20: 'sha1' };
const [NOTE_ABI, NOTE_GNU_BUILD_ID, NOTE_GO_BUILD_ID] = [1, 3, 4];
const NOTE_PROCESS_INFO = 3;
/** Linux's prpsinfo ends with the command line. */
const COMMAND_BYTES = 80;

/** Describes the notes of one file: each kind once, in the order met. */
export class Notes {
  private readonly described = new Set<string>();
  private count = 0;

  constructor(private readonly elf: ElfFile) {}

  get overflow(): string {
    return this.count >= ELF_NOTES ? `, too many notes (${ELF_NOTES})` : '';
  }

  /** A note is three words (name size, value size, type), then the name and the value, each aligned. */
  describe(area: Area): string {
    const { elf } = this;
    const bytes = elf.file.range(area.offset, Math.min(area.size, ELF_AREA_BYTES));
    const alignment = area.alignment === 8 ? 8 : 4;
    const align = (offset: number): number => Math.ceil(offset / alignment) * alignment;
    let text = '';
    for (let at = 0; bytes !== null && at + 12 <= bytes.length && this.count++ < ELF_NOTES; ) {
      const valueStart = align(at + 12 + elf.u32(bytes, at));
      const valueEnd = valueStart + elf.u32(bytes, at + 4);
      if (valueEnd > bytes.length) break;
      const owner = cString(bytes, at + 12, valueStart);
      text += this.note(owner, elf.u32(bytes, at + 8), bytes.subarray(valueStart, valueEnd));
      at = align(valueEnd);
    }
    return text;
  }

  private note(owner: string, type: number, value: Buffer): string {
    if (type === NOTE_ABI && value.length >= 4) return this.once('system', this.system(owner, value));
    if (owner === 'GNU' && type === NOTE_GNU_BUILD_ID && value.length >= 4 && value.length <= 20) {
      return this.once('build', `, BuildID[${BUILD_ID_KINDS[value.length] ?? 'unknown'}]=${value.toString('hex')}`);
    }
    if (owner === 'Go' && type === NOTE_GO_BUILD_ID && value.length < 128) {
      return this.once('go', `, Go BuildID=${printable(cString(value, 0, value.length))}`);
    }
    if (owner === 'CORE' && type === NOTE_PROCESS_INFO && value.length > COMMAND_BYTES) {
      const command = cString(value, value.length - COMMAND_BYTES, value.length).trimEnd();
      return this.once('core', `, SVR4-style, from '${printable(command)}'`);
    }
    return '';
  }

  private system(owner: string, value: Buffer): string {
    const word = (index: number): number => this.elf.u32(value, index * 4);
    if (owner === 'GNU' && value.length === 16) {
      return `, for GNU/${GNU_SYSTEMS[word(0)] ?? '<unknown>'} ${word(1)}.${word(2)}.${word(3)}`;
    }
    return ['FreeBSD', 'NetBSD', 'OpenBSD', 'DragonFly', 'Android'].includes(owner) ? `, for ${owner}` : '';
  }

  private once(kind: string, text: string): string {
    if (text === '' || this.described.has(kind)) return '';
    this.described.add(kind);
    return text;
  }
}
