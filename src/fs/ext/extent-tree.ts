/**
 * A node is a 12-byte header and 12-byte entries. The root is in the inode; the others fill a block each.
 *
 *   header  eh_magic:2  eh_entries:2  eh_max:2  eh_depth:2  eh_generation:4
 *   index   ei_block:4  ei_leaf_lo:4  ei_leaf_hi:2                              where the depth is above 0
 *   extent  ee_block:4  ee_len:2  ee_start_hi:2  ee_start_lo:4                  where it is 0
 */
import { corrupt } from '../../base/errors.js';
import { MAX_EXTENT_DEPTH } from '../../limits/ext.js';
import { checksumFault, crc32c, hex } from './crc.js';
import type { FileMap } from './file-map.js';

const MAGIC = 0xf30a;
const ENTRY_SIZE = 12;
/** A greater `ee_len` marks space that was reserved but never written. */
const LONGEST_EXTENT = 32_768;

/** Logical block numbers have 32 bits. */
export const EXTENT_TREE_BLOCKS = 2 ** 32;

interface Node {
  bytes: Buffer;
  what: string;
  depth: number;
  /** The offset past its last entry. */
  entriesEnd: number;
}

function extentLength(bytes: Buffer, at: number): number {
  const length = bytes.readUInt16LE(at + 4);
  return length > LONGEST_EXTENT ? length - LONGEST_EXTENT : length;
}

function parseNode(bytes: Buffer, what: string, expectedDepth?: number): Node {
  const magic = bytes.readUInt16LE(0);
  const entries = bytes.readUInt16LE(2);
  const max = bytes.readUInt16LE(4);
  const depth = bytes.readUInt16LE(6);
  const room = Math.floor(bytes.length / ENTRY_SIZE) - 1;
  if (magic !== MAGIC) throw corrupt(`${what}: eh_magic is ${hex(magic)}, expected ${hex(MAGIC)}`);
  if (max > room) throw corrupt(`${what}: eh_max is ${max}, expected at most ${room}`);
  if (entries > max) throw corrupt(`${what}: eh_entries is ${entries}, expected at most ${max}`);
  if (expectedDepth === undefined ? depth > MAX_EXTENT_DEPTH : depth !== expectedDepth) {
    throw corrupt(`${what}: eh_depth is ${depth}, expected ${expectedDepth ?? `at most ${MAX_EXTENT_DEPTH}`}`);
  }
  if (entries === 0 && depth > 0) throw corrupt(`${what}: eh_entries is 0, expected at least 1`);
  return { bytes, what, depth, entriesEnd: (entries + 1) * ENTRY_SIZE };
}

// Checked before any entry is used: one that is out of place would leave a false hole where it belongs.
function checkOrder({ bytes, what, depth, entriesEnd }: Node, first: number, end: number): void {
  let lowest = first;
  for (let at = ENTRY_SIZE; at < entriesEnd; at += ENTRY_SIZE) {
    const logical = bytes.readUInt32LE(at);
    const length = depth === 0 ? extentLength(bytes, at) : 1;
    if (length === 0) throw corrupt(`${what}: entry ${at / ENTRY_SIZE} is empty`);
    if (logical < lowest || logical + length > end) {
      const wanted = `${lowest} to ${end - length}`;
      throw corrupt(`${what}: entry ${at / ENTRY_SIZE} starts at logical block ${logical}, expected ${wanted}`);
    }
    lowest = logical + length;
  }
}

function readChild(map: FileMap, block: number, depth: number): Node {
  const { inode } = map;
  const node = parseNode(map.readNode(block, 'extent block'), `extent block ${block}`, depth);
  if (inode.superblock.features.metadataChecksums) {
    const tail = (node.bytes.readUInt16LE(4) + 1) * ENTRY_SIZE;
    const fault = checksumFault(node.bytes.readUInt32LE(tail), crc32c(inode.checksumSeed, node.bytes, 0, tail));
    // Under a deleted inode, a sound node with the wrong checksum is another file's.
    if (fault !== undefined && !inode.allocated) throw corrupt(`${node.what}: ${fault}`);
    if (fault !== undefined) map.doubt ??= `${node.what}: ${fault}`;
  }
  return node;
}

function follow(map: FileMap, node: Node, end: number): void {
  checkOrder(node, map.next, end);
  const { bytes, depth, entriesEnd } = node;
  for (let at = ENTRY_SIZE; at < entriesEnd; at += ENTRY_SIZE) {
    const logical = bytes.readUInt32LE(at);
    if (depth === 0) {
      const physical = bytes.readUInt16LE(at + 6) * 2 ** 32 + bytes.readUInt32LE(at + 8);
      map.add(logical, extentLength(bytes, at), physical, bytes.readUInt16LE(at + 4) <= LONGEST_EXTENT);
    } else {
      const child = bytes.readUInt16LE(at + 8) * 2 ** 32 + bytes.readUInt32LE(at + 4);
      const childEnd = at + ENTRY_SIZE < entriesEnd ? bytes.readUInt32LE(at + ENTRY_SIZE) : end;
      map.within(logical, childEnd, () => follow(map, readChild(map, child, depth - 1), childEnd));
    }
  }
}

export function followExtentTree(map: FileMap): void {
  follow(map, parseNode(map.inode.blockField, 'extent root'), EXTENT_TREE_BLOCKS);
}
