/**
 * MFT records and index blocks guard against torn writes. On disk, every 512 bytes end in the same update number, and
 * an array in the header keeps the bytes that it displaced. The stride is 512 whatever the sector size.
 */
import { u16, u32 } from '../../image/numbers.js';

const STRIDE = 512;
const SIGNATURES = { FILE: 0x454c4946, INDX: 0x58444e49 };

/** Checks a block and restores its bytes in place. Returns what is wrong with it, if anything. */
export function applyFixUps(block: Buffer, signature: 'FILE' | 'INDX'): string | undefined {
  if (u32(block, 0) === 0) return 'has no signature';
  if (u32(block, 0) !== SIGNATURES[signature]) {
    return `signature is ${JSON.stringify(block.toString('latin1', 0, 4))}, expected "${signature}"`;
  }
  const array = u16(block, 4);
  const count = u16(block, 6);
  const strides = block.length / STRIDE;
  if (count !== strides + 1) return `fix-up count is ${count}, expected ${strides + 1}`;
  if (array + 2 * count > STRIDE - 2) return `fix-up array is at byte ${array}, expected within the first sector`;
  const update = u16(block, array);
  for (let stride = 1; stride <= strides; stride++) {
    const at = stride * STRIDE - 2;
    if (u16(block, at) !== update) return `fix-up at byte ${at} is ${u16(block, at)}, expected ${update}`;
    block[at] = block[array + 2 * stride];
    block[at + 1] = block[array + 2 * stride + 1];
  }
  return undefined;
}
