import { SorterError } from '../../base/errors.js';
import {
  BYTES_PER_MEMBER,
  BYTES_PER_NESTED_ARCHIVE,
  FREE_BYTES,
  FREE_MEMBERS,
  FREE_NESTED_ARCHIVES,
  MAX_EXPANDED_BYTES,
  MAX_EXPANSION_RATIO,
  MAX_INFLATE_PASSES,
  MAX_MEMBERS,
} from '../../limits/containers.js';

/** What one file of the evidence may still unpack to. All the containers inside it share this. */
export class Budget {
  bytes: number;
  members: number;
  nestedArchives: number;
  readonly nestedLimit: string;
  readonly bytesLimit: string;
  readonly membersLimit: string;
  private work: number;

  constructor(fileSize: number) {
    this.bytes = Math.min(MAX_EXPANDED_BYTES, FREE_BYTES + fileSize * MAX_EXPANSION_RATIO);
    this.members = Math.min(MAX_MEMBERS, FREE_MEMBERS + Math.floor(fileSize / BYTES_PER_MEMBER));
    this.nestedArchives = FREE_NESTED_ARCHIVES + Math.floor(fileSize / BYTES_PER_NESTED_ARCHIVE);
    this.nestedLimit = `the limit of ${this.nestedArchives} deeply nested archives in a file of ${fileSize} bytes`;
    this.work = this.bytes * MAX_INFLATE_PASSES;
    this.bytesLimit = `the limit of ${this.bytes} bytes unpacked from a file of ${fileSize}`;
    this.membersLimit = `the limit of ${this.members} members in a file of ${fileSize} bytes`;
  }

  get isWorkedOut(): boolean {
    return this.work < 0;
  }

  /** Counts inflated bytes, also those that are inflated again or thrown away. */
  spendWork(bytes: number): void {
    this.work -= bytes;
    if (this.work < 0) throw new SorterError('limit', WORK_LIMIT);
  }
}

export const WORK_LIMIT = 'the limit on inflating the same data again was reached';

export function bombNote(what: string): string {
  return `possible archive bomb: ${what}`;
}
