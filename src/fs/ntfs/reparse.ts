/**
 * A reparse point hands a file to a filter driver, which the tag names.
 *
 *   0 tag   4 data length   8 data
 */

import { expected } from '../../base/errors.js';
import { u16, u32 } from '../../image/numbers.js';
import { MAX_REPARSE_SIZE } from '../../limits/ntfs.js';
import type { CompressedRun } from '../layout.js';
import { type Attribute, findAttribute, REPARSE_POINT } from './attribute.js';
import { type Disk, readValue } from './content.js';
import { utf16 } from './fields.js';

export type Reparse =
  | { kind: 'link'; target: string }
  /** Windows system compression: the content is in the stream WofCompressedData. */
  | { kind: 'compressed'; scheme: CompressedRun['scheme']; unitSize: number }
  /** The driver fetches whatever the main stream lacks. `place` completes "its content is in …". */
  | { kind: 'remote'; place: string }
  /** A driver that we do not know. The main stream is all that we can show. */
  | { kind: 'other'; tag: number }
  | { kind: 'unreadable'; reason: string };

export const WOF_STREAM = 'WofCompressedData';

const JUNCTION = 0xa000_0003;
const SYMBOLIC_LINK = 0xa000_000c;
const WSL_LINK = 0xa000_001d;
const APP_ALIAS = 0x8000_001b;
const NFS = 0x8000_0014;
const NFS_LINK = 'LNK\x01\0\0\0\0';
const WOF = 0x8000_0017;
const CLOUD = 0x9000_001a;
const WOF_WIM_PROVIDER = 1;
const WOF_FILE_PROVIDER = 2;

const WOF_ALGORITHMS: readonly Reparse[] = [
  { kind: 'compressed', scheme: 'wof-xpress', unitSize: 4096 },
  { kind: 'compressed', scheme: 'wof-lzx', unitSize: 32_768 },
  { kind: 'compressed', scheme: 'wof-xpress', unitSize: 8192 },
  { kind: 'compressed', scheme: 'wof-xpress', unitSize: 16_384 },
];

const PLACES = new Map([
  [CLOUD, 'cloud storage'],
  [0x8000_0015, 'cloud storage'],
  [0x8000_001e, 'cloud storage'],
  [0x8000_0021, 'cloud storage'],
  [0x8000_0013, 'the deduplication store'],
  [0x8000_0007, 'the single instance store'],
  [0x8000_0008, 'a WIM file'],
  [0xc000_0004, 'offline storage'],
  [0x8000_0006, 'offline storage'],
  [0x8000_0018, "a container's base layer"],
  [0x9000_1018, "a container's base layer"],
  [0x9000_001c, 'a projected file system'],
]);

export function readReparse(attributes: readonly Attribute[], disk: Disk): Reparse | undefined {
  const attribute = findAttribute(attributes, REPARSE_POINT);
  if (attribute === undefined) return undefined;
  try {
    return parseReparse(readValue(attribute, disk, 'its size', MAX_REPARSE_SIZE));
  } catch (error) {
    return unreadable(expected(error).message);
  }
}

function unreadable(fault: string): Reparse {
  return { kind: 'unreadable', reason: `its reparse point: ${fault}` };
}

function parseReparse(value: Buffer): Reparse {
  if (value.length < 8) return unreadable(`is ${value.length} bytes, expected at least 8`);
  const tag = u32(value, 0);
  const data = value.subarray(8, 8 + u16(value, 4));
  if (tag === JUNCTION) return parseLink(data, 8);
  if (tag === SYMBOLIC_LINK) return parseLink(data, 12);
  if (tag === WSL_LINK) return { kind: 'link', target: data.toString('utf8', 4) };
  if (tag === NFS && data.toString('latin1', 0, 8) === NFS_LINK)
    return { kind: 'link', target: data.toString('utf16le', 8) };
  // After a version come the package, the entry point and the program, each ended by a zero.
  const program = tag === APP_ALIAS ? data.toString('utf16le', 4).split('\0').at(2) : undefined;
  if (program) return { kind: 'link', target: program };
  if (tag === WOF) return parseWof(data);
  // Sixteen cloud tags differ in bits 12 to 15.
  const place = PLACES.get((tag & ~0xf000) >>> 0 === CLOUD ? CLOUD : tag);
  return place === undefined ? { kind: 'other', tag } : { kind: 'remote', place };
}

/** The substitute name is the one that Windows follows. The print name after it is for show, and can say anything. */
function parseLink(data: Buffer, namesStart: number): Reparse {
  const start = namesStart + u16(data, 0);
  const length = u16(data, 2);
  if (start + length > data.length) return unreadable("the link's target ends outside it");
  const target = utf16(data, start, length >> 1);
  return { kind: 'link', target: target.replace(/^\\\?\?\\UNC\\/, '\\\\').replace(/^\\\?\?\\(?=[a-z]:)/i, '') };
}

/** 0 version   4 provider   8 the provider's version   12 algorithm */
function parseWof(data: Buffer): Reparse {
  if (data.length < 16) return unreadable(`WOF data is ${data.length} bytes, expected at least 16`);
  const provider = u32(data, 4);
  if (provider === WOF_WIM_PROVIDER) return { kind: 'remote', place: 'a WIM file' };
  if (provider !== WOF_FILE_PROVIDER) return unreadable(`WOF provider is ${provider}, expected 1 or 2`);
  return WOF_ALGORITHMS.at(u32(data, 12)) ?? unreadable(`WOF algorithm is ${u32(data, 12)}, expected 0 to 3`);
}
