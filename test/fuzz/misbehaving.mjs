/** Targets that break each of the fuzzer's rules in their second case. */
import { attempt } from '../../fuzz/checks.mjs';

const inSecondCase = (misbehave) => ({
  specimens: [0, 1, 2],
  load: (number) => number,
  run: (number) => (number === 1 ? misbehave() : undefined),
});

export const untyped = inSecondCase(() => attempt(() => Buffer.alloc(1).readUInt32LE(0)));
export const allocating = inSecondCase(() => Buffer.allocUnsafe(2e9));
export const crashing = inSecondCase(() => process.exit(3));
export const spinning = inSecondCase(() => {
  for (;;);
});
export const growing = inSecondCase(() => {
  for (const kept = []; ; ) kept.push(Buffer.alloc(1 << 20, 1));
});
