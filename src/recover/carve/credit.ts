import { BASE_CREDIT, CREDIT_PER_BYTE, CREDIT_TIERS } from '../../limits/carve.js';
import type { Format } from './format.js';

/** Bounds the work of one search. Each format has its own accounts, so a flood of one hides no other. */
export class Credit {
  constructor(
    private readonly size: number,
    readonly spent = new Map<Format, number[]>(),
  ) {}

  /** The most that any one walk may spend. */
  get most(): number {
    return 8 * BASE_CREDIT + 2 * CREDIT_PER_BYTE * this.size;
  }

  /** What the next walk may spend, once `searched` bytes are behind. */
  left(format: Format, searched: number): number {
    const earned = BASE_CREDIT + CREDIT_PER_BYTE * (this.size + searched);
    const overdrawn = this.spent.get(format)?.findIndex((spent) => spent > earned) ?? -1;
    return overdrawn < 0 ? this.most : (CREDIT_TIERS[overdrawn - 1] ?? 0);
  }

  spend(format: Format, bytes: number): void {
    const accounts = this.spent.get(format) ?? [0, ...CREDIT_TIERS.map(() => 0)];
    const tier = CREDIT_TIERS.findIndex((most) => bytes <= most);
    accounts[tier < 0 ? CREDIT_TIERS.length : tier] += bytes;
    this.spent.set(format, accounts);
  }
}
