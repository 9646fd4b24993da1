/**
 * One MFT record.
 *
 *   0 "FILE"   4 fix-up offset and count   16 sequence   18 links   20 first attribute   22 flags   24 bytes in use
 *   32 reference to the base record, in an extension record
 */
import { u16, u48 } from '../../image/numbers.js';
import { applyFixUps } from './fix-up.js';

export interface MftRecord {
  address: number;
  /** With fix-ups applied. */
  bytes: Buffer;
  sequence: number;
  links: number;
  inUse: boolean;
  isDirectory: boolean;
  /** Holds attributes that did not fit in the base record of another file. */
  isExtension: boolean;
  baseAddress: number;
  baseSequence: number;
}

/** Takes over `bytes`. A string says what is wrong: a scan meets too many bad slots to throw for each. */
export function parseRecord(bytes: Buffer, address: number): MftRecord | string {
  const fault = applyFixUps(bytes, 'FILE');
  if (fault !== undefined) return fault;
  const baseAddress = u48(bytes, 32);
  const baseSequence = u16(bytes, 38);
  return {
    address,
    bytes,
    sequence: u16(bytes, 16),
    links: u16(bytes, 18),
    inUse: (bytes[22] & 1) !== 0,
    isDirectory: (bytes[22] & 2) !== 0,
    // The extensions of $MFT have base record 0, so only the sequence number marks them.
    isExtension: baseAddress !== 0 || baseSequence !== 0,
    baseAddress,
    baseSequence,
  };
}

/** Whether a reference with this sequence number means the file that the record holds. Freeing a record adds one. */
export function isSameFile(record: Pick<MftRecord, 'sequence' | 'inUse'>, sequence: number): boolean {
  if (record.sequence === sequence) return true;
  // No live file has 0, and a driver may step over it when it frees the record or when it next uses it.
  return !record.inUse && (sequence === 0xffff ? record.sequence <= 1 : record.sequence === sequence + 1);
}
