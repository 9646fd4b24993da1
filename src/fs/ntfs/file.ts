/** A file: its base record, with the attributes of its extension records joined in. */
import { expected } from '../../base/errors.js';
import { MAX_EXTENSION_RECORDS } from '../../limits/ntfs.js';
import {
  ATTRIBUTE_LIST,
  type Attribute,
  type AttributeSet,
  DATA,
  FILE_NAME,
  findAttribute,
  parseAttributes,
  STANDARD_INFORMATION,
} from './attribute.js';
import { type ListEntry, readAttributeList } from './attribute-list.js';
import type { Disk } from './content.js';
import { isSameFile, type MftRecord } from './record.js';

export interface NtfsFile extends AttributeSet {
  record: MftRecord;
  /** Data streams that the attribute list names, but whose first record is gone. */
  lostStreams: readonly { name: string; id: number }[];
}

export interface RecordSource extends Disk {
  /** Throws where the record cannot be read. */
  record(address: number): MftRecord;
  /** The records that name this one as their base, whatever its list says. */
  extensionsOf(address: number): readonly number[];
}

const NONE = [] as const;

export function assembleFile(record: MftRecord, source: RecordSource): NtfsFile {
  const { attributes, fault } = parseAttributes(record);
  const file: NtfsFile = { record, attributes, fault, lostStreams: NONE };
  const list = record.isExtension ? undefined : findAttribute(attributes, ATTRIBUTE_LIST);
  if (list !== undefined) addExtensions(file, list, source);
  else if (!record.isExtension && attributes.some(isLaterExtent)) file.attributes = joinExtents(attributes);
  return file;
}

function addExtensions(file: NtfsFile, list: Attribute, source: RecordSource): void {
  const base = file.record;
  const { entries, fault = misplacement(base, entries, file.attributes) } = ownEntries(base, list, source);
  file.fault ??= fault;
  const sequences = new Map<number, number | undefined>(entries.map((entry) => [entry.address, entry.sequence]));
  // Deletion shortens the list and frees its clusters, but the extension records still point back.
  if (!base.inUse || fault !== undefined) {
    for (const address of source.extensionsOf(base.address))
      if (!sequences.has(address)) sequences.set(address, undefined);
  }
  sequences.delete(base.address);
  if (sequences.size > MAX_EXTENSION_RECORDS) {
    file.fault ??= `has ${sequences.size} extension records, above the limit of ${MAX_EXTENSION_RECORDS}`;
  }

  const ids = new ListingIds(base.address, list.id, entries, file.attributes);
  for (const [address, sequence] of [...sequences].slice(0, MAX_EXTENSION_RECORDS)) {
    const extension = readExtension(base, address, sequence, source);
    if (extension.fault !== undefined && sequence !== undefined) file.fault ??= extension.fault;
    for (const attribute of extension.attributes) {
      if (attribute.firstVcn === 0) attribute.id = ids.of(attribute);
      file.attributes.push(attribute);
    }
  }
  file.attributes = joinExtents(file.attributes);

  const known = new Set(file.attributes.map(keyOf));
  const lost = entries.filter((entry) => entry.type === DATA && !known.has(keyOf(entry)) && known.add(keyOf(entry)));
  file.lostStreams = lost.map((entry) => ({ name: entry.name, id: ids.of(entry) }));
  if (lost.length > 0) file.fault ??= 'a stream in its attribute list is in none of its records';
  if (!base.inUse && !base.isDirectory && hasOnlyNamedStreams(file.attributes))
    file.fault ??= 'its main stream is in none of its records';
}

function misplacement(base: MftRecord, entries: ListEntry[], own: Attribute[]): string | undefined {
  const listed = entries.filter(({ address, type }) => address === base.address && type === DATA);
  const isSound = listed.length <= own.filter(({ type }) => type === DATA).length;
  return isSound ? undefined : 'its attribute list leads back to it for content that it does not hold';
}

function hasOnlyNamedStreams(attributes: Attribute[]): boolean {
  return findAttribute(attributes, DATA) === undefined && attributes.some(({ type }) => type === DATA);
}

/** A deleted file's list may lie in clusters that now hold another file's. A list starts with its own base record. */
function ownEntries(base: MftRecord, list: Attribute, disk: Disk): { entries: ListEntry[]; fault?: string } {
  const read = readAttributeList(list, disk);
  const first = read.entries.at(0);
  if (first?.type === STANDARD_INFORMATION && first.address === base.address && isSameFile(base, first.sequence))
    return read;
  return { entries: [], fault: read.fault ?? 'its attribute list belongs to another file' };
}

function readExtension(
  base: MftRecord,
  address: number,
  sequence: number | undefined,
  source: RecordSource,
): AttributeSet {
  let record: MftRecord;
  try {
    record = source.record(address);
  } catch (error) {
    return { attributes: [], fault: expected(error).message };
  }
  const belongs = record.isExtension && record.baseAddress === base.address && isSameFile(base, record.baseSequence);
  if (!belongs || (base.inUse && !record.inUse) || (sequence !== undefined && !isSameFile(record, sequence))) {
    return { attributes: [], fault: `extension record ${address} no longer belongs to it` };
  }
  const { attributes, fault } = parseAttributes(record);
  return { attributes, fault: fault && `extension record ${address}: ${fault}` };
}

function keyOf(attribute: { type: number; name: string }): string {
  return `${attribute.type}:${attribute.name}`;
}

function isLaterExtent(attribute: Attribute): boolean {
  return attribute.firstVcn > 0;
}

/** Hangs later extents on their first. Of two first extents of one stream, the earlier one stands. */
function joinExtents(attributes: Attribute[]): Attribute[] {
  const firsts = new Map<string, Attribute>();
  const joined = attributes.filter((attribute) => {
    if (isLaterExtent(attribute)) return false;
    if (attribute.type === FILE_NAME) return true;
    return !firsts.has(keyOf(attribute)) && firsts.set(keyOf(attribute), attribute);
  });
  for (const extent of attributes.filter(isLaterExtent).sort((a, b) => a.firstVcn - b.firstVcn)) {
    const first = firsts.get(keyOf(extent));
    if (first === undefined) continue;
    first.laterExtents ??= [];
    first.laterExtents.push(extent);
  }
  return joined;
}

/**
 * Ids on disk are unique only within a record. As in The Sleuth Kit's addresses, attributes of extension records are
 * numbered on from the highest id, in the list's order.
 */
class ListingIds {
  private readonly ids = new Map<string, number | undefined>();
  /** Types and ids that are in use. */
  private readonly taken = new Set<string>();
  private last: number;

  constructor(baseAddress: number, listId: number, entries: ListEntry[], baseAttributes: Attribute[]) {
    this.last = [...entries, ...baseAttributes].reduce((highest, { id }) => Math.max(highest, id), listId);
    for (const { type, id } of baseAttributes) this.taken.add(`${type}-${id}`);
    for (const entry of entries) {
      if (!this.ids.has(keyOf(entry))) this.assign(entry, entry.address === baseAddress ? undefined : ++this.last);
    }
  }

  of(attribute: { type: number; name: string; id: number }): number {
    if (!this.ids.has(keyOf(attribute))) {
      // One that the list has lost keeps its own id, if that is free.
      let { id } = attribute;
      while (this.taken.has(`${attribute.type}-${id}`)) id = ++this.last;
      this.assign(attribute, id);
    }
    return this.ids.get(keyOf(attribute)) ?? attribute.id;
  }

  private assign(attribute: { type: number; name: string }, id: number | undefined): void {
    this.ids.set(keyOf(attribute), id);
    if (id !== undefined) this.taken.add(`${attribute.type}-${id}`);
  }
}
