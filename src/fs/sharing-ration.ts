import { SorterError } from '../base/errors.js';
import { FREE_SHARED_BYTES, MAX_SHARING } from '../limits/sort.js';
import { AddressSet } from './address-set.js';

export const SHARING_FAULT = `the volume's directories and maps claim its space more than ${MAX_SHARING} times over`;

/**
 * On a sound volume no two files have the same directory block or map. Where all are made to, reading them takes time
 * by the square of the volume's size. Each file is charged once, so listing a volume again costs nothing more.
 */
export class SharingRation {
  private left: number;
  private readonly charged = new AddressSet();

  constructor(volumeSize: number) {
    this.left = FREE_SHARED_BYTES + MAX_SHARING * volumeSize;
  }

  admits(address: number): boolean {
    return this.left >= 0 || this.charged.has(address);
  }

  charge(address: number, bytes: number): void {
    if (this.left < 0 || this.charged.has(address)) return;
    this.charged.add(address);
    this.left -= bytes;
  }
}

export function refuseSharing(): never {
  throw new SorterError('limit', SHARING_FAULT);
}
