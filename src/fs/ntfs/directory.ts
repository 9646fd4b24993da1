/** A directory's names: from its index, in disk order, and then from the records that name it as their parent. */

import { expected } from '../../base/errors.js';
import type { Warn } from '../../base/warning.js';
import { u16, u32, u48 } from '../../image/numbers.js';
import { MAX_DIRECTORY_NAMES, MAX_INDEX_BITMAP_SIZE, MAX_RECORD_SIZE } from '../../limits/ntfs.js';
import { isPowerOfTwo } from '../../volume/fields.js';
import type { Name } from '../model.js';
import { SHARING_FAULT } from '../sharing-ration.js';
import { type Attribute, BITMAP, findAttribute, INDEX_ALLOCATION, INDEX_ROOT } from './attribute.js';
import { BlockTable } from './block-table.js';
import { contentRuns, readValue, residentValue } from './content.js';
import type { NtfsFile } from './file.js';
import { isDosAlias, listedNames, nameText } from './file-name.js';
import { applyFixUps } from './fix-up.js';
import { type NodeContext, readIndexNode } from './index-node.js';
import type { Mft } from './mft.js';
import { NameList } from './name-list.js';
import { isSameFile } from './record.js';

export const ROOT_ADDRESS = 5;
export const NAME_INDEX = '$I30';
const ROOT_NODE = 16;
const BLOCK_NODE = 24;

export function directoryNames(directory: NtfsFile, mft: Mft, warn: Warn): Iterable<Name> {
  return new DirectoryReader(directory, mft, warn).read();
}

class DirectoryReader {
  private readonly names = new NameList();
  private readonly context: NodeContext;
  private damaged = false;

  constructor(
    private readonly directory: NtfsFile,
    private readonly mft: Mft,
    private readonly warn: Warn,
  ) {
    this.context = { directory: directory.record, recordCount: mft.count, names: this.names };
  }

  read(): Iterable<Name> {
    if (this.directory.record.address !== ROOT_ADDRESS) this.addDots();
    this.readIndex();
    this.adoptChildren();
    if (this.names.overflowed) this.report(`has more names than the limit of ${MAX_DIRECTORY_NAMES}`);
    return this.names.drain();
  }

  private addDots(): void {
    const { address, sequence, inUse: allocated } = this.directory.record;
    this.names.add({ text: '.', kind: 'directory', address, allocated, sequence });
    for (const { bytes, body } of listedNames(this.directory.attributes)) {
      this.names.add({
        text: '..',
        kind: 'directory',
        address: u48(bytes, body),
        allocated,
        sequence: u16(bytes, body + 6),
      });
    }
  }

  private readIndex(): void {
    const { attributes, record } = this.directory;
    const root = findAttribute(attributes, INDEX_ROOT, NAME_INDEX);
    if (!root?.resident) {
      this.report('has no index root');
      return;
    }
    const value = residentValue(root);
    const fault = readIndexNode(value, ROOT_NODE, record.inUse, this.context);
    if (fault !== undefined) this.report(`index root: ${fault}`);
    if (value.length < ROOT_NODE + 16) return;

    const allocation = findAttribute(attributes, INDEX_ALLOCATION, NAME_INDEX);
    const blockSize = u32(value, 8);
    if (allocation === undefined || allocation.resident) {
      if (value[ROOT_NODE + 12] & 1) this.report('its index root has children, but it has no index blocks');
    } else if (isPowerOfTwo(blockSize, 512, MAX_RECORD_SIZE)) this.readBlocks(allocation, blockSize);
    else this.report(`index block size is ${blockSize}, expected a power of two from 512 to ${MAX_RECORD_SIZE}`);
  }

  private readBlocks(allocation: Attribute, blockSize: number): void {
    const { address } = this.directory.record;
    if (!this.mft.indexRation.admits(address)) {
      this.report(`its index is not read: ${SHARING_FAULT}`);
      return;
    }
    const bitmap = this.readBitmap();
    let bytesRead = bitmap.length;
    const isLive = (index: number): boolean =>
      index < bitmap.length * 8 && (bitmap[index >> 3] & (1 << (index & 7))) !== 0;
    const runs = contentRuns(allocation, this.mft.geometry);
    const table = new BlockTable(this.mft.volume, runs, blockSize, Math.floor(allocation.size / blockSize));
    const onLoss = (first: number, last: number, reason: string): void => {
      if (first < last) this.report(`index blocks ${first} to ${last}: ${reason}`);
      else if (isLive(first)) this.report(`index block ${first}: ${reason}`);
    };
    for (const [first, batch] of table.batches(0, table.count - 1, onLoss)) {
      bytesRead += batch.length;
      for (let at = 0, index = first; at < batch.length; at += blockSize, index++) {
        const block = batch.subarray(at, at + blockSize);
        const fault = applyFixUps(block, 'INDX') ?? readIndexNode(block, BLOCK_NODE, isLive(index), this.context);
        if (fault !== undefined) onLoss(index, index, fault);
      }
    }
    this.mft.indexRation.charge(address, bytesRead);
  }

  /** Without a bitmap no block counts as live, and the files' own records then say which names are. */
  private readBitmap(): Uint8Array {
    const bitmap = findAttribute(this.directory.attributes, BITMAP, NAME_INDEX);
    try {
      if (bitmap === undefined) this.report('has no index bitmap');
      else if (this.directory.record.inUse) return readValue(bitmap, this.mft, 'its size', MAX_INDEX_BITMAP_SIZE);
    } catch (error) {
      this.report(`index bitmap: ${expected(error).message}`);
    }
    return new Uint8Array(0);
  }

  /** Deleted files, and live ones that the index has lost. Records that a live entry accounts for are not read. */
  private adoptChildren(): void {
    const listed = this.names.liveAddresses();
    let next = 0;
    let adopted = -1;
    for (const child of this.mft.references.childrenOf(this.directory.record.address)) {
      while (next < listed.length && listed[next] < child) next++;
      if (next < listed.length && listed[next] === child) next++;
      else if (child !== adopted) {
        this.adopt(child);
        adopted = child;
      }
    }
  }

  private adopt(address: number): void {
    const parent = this.directory.record;
    let child: NtfsFile;
    try {
      child = this.mft.file(address);
    } catch (error) {
      // Only an extension record is left of it. The scan reports the base record, if that was live.
      expected(error);
      return;
    }
    if (child.record.isExtension) return;
    for (const { bytes, body } of listedNames(child.attributes)) {
      if (u48(bytes, body) !== parent.address || !isSameFile(parent, u16(bytes, body + 6))) continue;
      const added = this.names.addOwnName(nameText(bytes, body), child.record);
      if (added && child.record.inUse && !this.damaged && !isDosAlias(bytes, body)) {
        const message = `directory ${parent.address}: its index lacks the live file ${address}, which names it as its parent`;
        this.warn({ message, damage: false });
      }
    }
  }

  /** A deleted directory's index is expected to decay. */
  private report(fault: string): void {
    const { address, inUse } = this.directory.record;
    if (inUse) this.warn({ message: `directory ${address}: ${fault}`, damage: true });
    this.damaged = true;
  }
}
