import { type Reader, slice } from '../../image/reader.js';
import { MAX_HEADER_BYTES } from '../../limits/containers.js';
import type { Lister, Member, Refusal } from './model.js';
import { addPaxFields, type PaxFields, paxSize, paxTimes } from './pax.js';
import { isTarHeader, parseTarHeader, TAR_BLOCK, type TarHeader, tarNumber, textUpToNul } from './tar-header.js';
import { Window } from './window.js';

// These describe the next member: GNU's long name and link, and pax's own, Solaris's and global headers.
const PRELUDES = 'LKxXg';
const LINKS = '12';
// Devices, directories and pipes have no data, whatever their size field says.
const WITHOUT_DATA = '3456';
// GNU's directory listing and volume label.
const NOT_FILES = 'DV';
const ZERO_BLOCK = Buffer.alloc(TAR_BLOCK);
const [GNU_SPARSE, GNU_CONTINUED] = ['S', 'M'];

type Report = (problem: string) => void;

function padded(size: number): number {
  return Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
}

function notRead(what: string): Refusal {
  return { integrity: 'unreadable', note: `it is ${what}, which is not read` };
}

/** Goes on past end marks and damage: archives get joined, and things get hidden there. */
class TarWalk {
  private readonly window: Window;
  private readonly global: PaxFields = new Map();
  private fields: PaxFields = new Map();
  private position = 0;

  constructor(
    private readonly archive: Reader,
    private readonly report: Report,
  ) {
    this.window = new Window(archive, 16 * 1024);
  }

  *members(): Generator<Member> {
    let index = 0;
    for (let block = this.nextHeader(); block !== null; block = this.nextHeader()) {
      const header = parseTarHeader(block);
      if (PRELUDES.includes(header.type)) this.readPrelude(header);
      else yield this.member(index++, header, block);
    }
  }

  private nextHeader(): Buffer | null {
    if (this.position > 0 && this.window.from(this.position - 1, 1).length === 0) {
      this.report('the tar archive is cut short');
      return null;
    }
    for (let isLost = false; ; this.position += TAR_BLOCK) {
      const block = this.window.from(this.position, TAR_BLOCK).subarray(0, TAR_BLOCK);
      if (isTarHeader(block)) {
        this.position += TAR_BLOCK;
        return block;
      }
      if (!isLost && !block.equals(ZERO_BLOCK.subarray(0, block.length))) {
        this.report(`byte ${this.position} of the tar archive starts no valid header`);
        this.fields = new Map(this.global);
        isLost = true;
      }
      if (block.length < TAR_BLOCK) return null;
    }
  }

  private readPrelude({ type, size }: TarHeader): void {
    const start = this.position;
    this.position += padded(size);
    if (size > MAX_HEADER_BYTES) {
      this.report(`the extended header at byte ${start} has ${size} bytes, past the limit of ${MAX_HEADER_BYTES}`);
      return;
    }
    const bytes = this.window.at(start, size, 'the extended header');
    if (type === 'L' || type === 'K') this.fields.set(type === 'L' ? 'path' : 'linkpath', textUpToNul(bytes));
    else if (!addPaxFields(this.fields, bytes)) this.report(`the pax header at byte ${start} is malformed`);
    if (type === 'g') addPaxFields(this.global, bytes);
  }

  private member(index: number, header: TarHeader, block: Buffer): Member {
    const { archive, fields } = this;
    const { type } = header;
    this.fields = new Map(this.global);
    if (type === GNU_SPARSE) this.skipSparseMap(block);
    const size = WITHOUT_DATA.includes(type) ? 0 : (paxSize(fields.get('size')) ?? header.size);
    // A link's size field is stale in some archives. In others, data does follow.
    const isLink = LINKS.includes(type) && (size === 0 || isTarHeader(this.window.from(this.position, TAR_BLOCK)));
    const start = this.position;
    if (!isLink) this.position += padded(size);
    const name = fields.get('GNU.sparse.name') ?? fields.get('path') ?? header.name;
    const sparseSize =
      type === GNU_SPARSE
        ? Math.min(Math.max(0, tarNumber(block, 483, 12) || 0), Number.MAX_SAFE_INTEGER)
        : paxSize(fields.get('GNU.sparse.realsize') ?? fields.get('GNU.sparse.size'));
    const member: Member = {
      step: `+${index}`,
      name,
      isFile: !WITHOUT_DATA.includes(type) && !NOT_FILES.includes(type) && !(size === 0 && name.endsWith('/')),
      size: isLink ? 0 : (sparseSize ?? size),
      cost: isLink ? 0 : Math.max(0, Math.min(size, archive.size - start)),
      describe: () => ({
        times: paxTimes(fields, header.times),
        linkTarget: isLink ? (fields.get('linkpath') ?? header.link) : undefined,
      }),
      open: () => ({ size, reader: slice(archive, start, size) }),
    };
    if (sparseSize !== undefined) member.refusal = notRead('a sparse tar member');
    if (type === GNU_CONTINUED) member.refusal = notRead('the rest of a file from another tar volume');
    return member;
  }

  private skipSparseMap(header: Buffer): void {
    for (let isExtended = header[482] !== 0; isExtended; this.position += TAR_BLOCK) {
      isExtended = this.window.at(this.position, TAR_BLOCK, 'the sparse map')[504] !== 0;
    }
  }
}

export function tarLister(archive: Reader): Lister {
  return (report) => new TarWalk(archive, report).members();
}
