import { Order } from './codes.js';

/** Where the file ends within it, the rest is zeros. */
export function guidText(bytes: Buffer, order: number): string {
  const guid = Buffer.alloc(16);
  bytes.copy(guid);
  if (order !== Order.Big) {
    guid.subarray(0, 4).reverse();
    guid.subarray(4, 8).swap16();
  }
  return guid
    .toString('hex')
    .toUpperCase()
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
