/** Volumes that are recognised but not read. Short signatures are backed by a second field, against chance. */
import type { Reader } from '../image/reader.js';
import { hasText, isPowerOfTwo, peek } from './fields.js';
import { RAID_MAGIC, raidMember } from './linux-raid.js';

export interface ForeignFormat {
  name: string;
  /**
   * - `files`: it holds files that are out of reach
   * - `no-files`: it never holds any
   * - `decoy`: as `files`, and the file system that it shows is only a front
   * - `mirror`: the volume inside it starts at its first byte, whole
   */
  kind: 'files' | 'no-files' | 'decoy' | 'mirror';
}

type Test = (head: Buffer) => boolean;

const KIB = 1024;
// Enough for the superblocks at 64 KiB.
const HEAD_BYTES = 68 * KIB;
const PAGE_SIZES = [4 * KIB, 8 * KIB, 16 * KIB, 64 * KIB];
// {4967d63b-2e29-4ad8-8399-f6a339e3d001}
const BITLOCKER_GUID = '\x3b\xd6\x67\x49\x29\x2e\xd8\x4a\x83\x99\xf6\xa3\x39\xe3\xd0\x01';
// {92a84d3b-dd80-4d0e-9e4e-b1e3284eaed8}, where only the used space is encrypted.
const BITLOCKER_USED_SPACE_GUID = '\x3b\x4d\xa8\x92\x80\xdd\x0e\x4d\x9e\x4e\xb1\xe3\x28\x4e\xae\xd8';

function text(offset: number, ...signatures: string[]): Test {
  return (head) => signatures.some((signature) => hasText(head, offset, signature));
}

function eitherEndian(head: Buffer, offset: number, magic: number): boolean {
  return head.readUInt32LE(offset) === magic || head.readUInt32BE(offset) === magic;
}

function isHfsPlus(head: Buffer): boolean {
  // Older systems wrapped it in an HFS volume.
  if (isHfs(head)) return hasText(head, 1148, 'H+');
  return text(1024, 'H+\0\x04', 'HX\0\x05')(head) && isPowerOfTwo(head.readUInt32BE(1064), 512, 2 ** 30);
}

function isHfs(head: Buffer): boolean {
  const blockSize = head.readUInt32BE(1044);
  return hasText(head, 1024, 'BD') && blockSize > 0 && blockSize % 512 === 0 && head[1060] <= 27;
}

function isUfs(head: Buffer): boolean {
  const magicAt = (superblock: number, magic: number): boolean => eitherEndian(head, superblock + 1372, magic);
  return magicAt(8 * KIB, 0x011954) || magicAt(64 * KIB, 0x19540119) || magicAt(8 * KIB, 0x19540119);
}

function isUdf(head: Buffer): boolean {
  for (let descriptor = 32 * KIB; descriptor < 64 * KIB; descriptor += 2 * KIB) {
    if (text(descriptor + 1, 'NSR02', 'NSR03')(head)) return true;
  }
  return false;
}

function isSunLabel(head: Buffer): boolean {
  if (head.readUInt32LE(512 + 12) === 0x600ddeee) return true;
  let checksum = 0;
  for (let at = 0; at < 512; at += 2) checksum ^= head.readUInt16BE(at);
  return head.readUInt16BE(508) === 0xdabe && checksum === 0;
}

const isBsdLabel: Test = (head) =>
  [64, 512].some((at) => [0, 132].every((field) => eitherEndian(head, at + field, 0x82564557)));
const isAppleMap: Test = (head) =>
  hasText(head, 0, 'ER') && [512, 1024, 2048, 4096].some((at) => hasText(head, at, 'PM\0\0'));
// The label states its own sector, which tells where its volume starts.
const isLvm: Test = (head) =>
  [0, 512, 1024, 1536].some(
    (at) => hasText(head, at, 'LABELONE') && head[at + 8] === at / 512 && hasText(head, at + 24, 'LVM2'),
  );
const isSwap: Test = (head) => PAGE_SIZES.some((page) => text(page - 10, 'SWAPSPACE2', 'SWAP-SPACE')(head));
const isHibernation: Test = (head) =>
  PAGE_SIZES.some((page) => text(page - 10, 'S1SUSPEND', 'S2SUSPEND', 'ULSUSPEND')(head));
const isExtJournal: Test = (head) => head.readUInt16LE(1080) === 0xef53 && head.readUInt32LE(1120) === 0x8;

// The first match wins, so what may wrap or overwrite another format comes before it.
const FORMATS: readonly [name: string, test: Test, kind?: ForeignFormat['kind']][] = [
  ['BitLocker', text(3, '-FVE-FS-'), 'decoy'],
  ['BitLocker To Go', text(424, BITLOCKER_GUID, BITLOCKER_USED_SPACE_GUID), 'decoy'],
  ['LUKS', (head) => hasText(head, 0, 'LUKS\xba\xbe') || hasText(head, 16 * KIB, 'SKUL\xba\xbe')],
  ['LVM', isLvm],
  ['Storage Spaces', text(0, 'SPACEDB ')],
  ['Core Storage', (head) => hasText(head, 88, 'CS') && hasText(head, 8, '\x01\0\x10\0')],
  ['bcache', text(4096 + 24, '\xc6\x85\x73\xf6\x4e\x1a\x45\xca\x82\x65\xf5\x7f\x48\xba\x6d\x81')],
  ['ReFS', (head) => hasText(head, 3, 'ReFS\0\0\0\0') && hasText(head, 16, 'FSRS')],
  ['APFS', (head) => hasText(head, 32, 'NXSB') && isPowerOfTwo(head.readUInt32LE(36), 4 * KIB, 64 * KIB)],
  ['XFS', (head) => hasText(head, 0, 'XFSB') && isPowerOfTwo(head.readUInt32BE(4), 512, 64 * KIB)],
  ['SquashFS', (head) => hasText(head, 0, 'hsqs') && head.readUInt16LE(28) <= 4],
  ['F2FS', text(1024, '\x10\x20\xf5\xf2')],
  ['EROFS', text(1024, '\xe2\xe1\xf5\xe0')],
  ['HFS+', isHfsPlus],
  ['HFS', isHfs],
  ['UDF', isUdf],
  ['ISO 9660', text(32 * KIB + 1, 'CD001\x01')],
  ['Apple partition map', isAppleMap],
  ['BSD disk label', isBsdLabel],
  ['Sun disk label', isSunLabel],
  ['Linux swap', isSwap, 'no-files'],
  ['Linux swap with a hibernation image', isHibernation, 'no-files'],
  ['external ext journal', isExtJournal, 'no-files'],
  ['Btrfs', text(64 * KIB + 64, '_BHRfS_M')],
  ['UFS', isUfs],
  ['JFS', (head) => hasText(head, 32 * KIB, 'JFS1') && head.readUInt32LE(32 * KIB + 4) <= 2],
  ['ReiserFS', text(64 * KIB + 52, 'ReIsErFs', 'ReIsEr2Fs', 'ReIsEr3Fs')],
  ['ZFS', (head) => hasText(head, 16 * KIB + 20, '\0\0\0\x07version')],
];

/** Whether LVM or Linux RAID starts here, by one small read. They hold file systems that need not be in one piece. */
export function startsVolumeManager(volume: Reader): boolean {
  const head = peek(volume, 0, 4 * KIB + 4);
  return isLvm(head) || [0, 4 * KIB].some((at) => head.readUInt32LE(at) === RAID_MAGIC);
}

export function foreignFormat(volume: Reader): ForeignFormat | null {
  const raid = raidMember(volume);
  const isMirror = raid?.level === 1 && raid.startsWithData;
  if (raid !== null && !isMirror) return { name: 'Linux RAID', kind: 'files' };
  const head = peek(volume, 0, HEAD_BYTES);
  const format = FORMATS.find(([, test]) => test(head));
  if (format !== undefined) return { name: format[0], kind: format[2] ?? 'files' };
  return isMirror ? { name: 'Linux RAID', kind: 'mirror' } : null;
}
