import { endIfAsked } from '../threads/serve.js';
import { EXCUSED } from './stall-watch.js';

/** How an examining thread shows stall-watch.ts that it gets anywhere. */
export class Pulse {
  private count = 0;

  constructor(
    private readonly pulses: Int32Array,
    private readonly slot: number,
  ) {}

  /** It is also a safe point at which to end. */
  beat(): void {
    endIfAsked();
    this.count = (this.count + 1) & 0x3fffffff;
    this.pulses[this.slot] = this.count;
  }

  /** Holds until the next beat. */
  excuse(): void {
    this.pulses[this.slot] = EXCUSED;
  }
}
