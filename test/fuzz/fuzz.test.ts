import { describe, expect, it } from 'vitest';
import { supervise } from '../../fuzz/supervise.mjs';
import { jobFor, TARGETS } from '../../fuzz/targets.mjs';

// The first cases of `npm run fuzz`.
const CASES = 2000;

it.each(Object.keys(TARGETS))('a slice of the fuzzer finds no fault in %s', async (name) => {
  const job = jobFor(name, 1, CASES);
  const end = Math.max(job.end, 60);
  const { cases, refused, faults } = await supervise({ ...job, end });
  expect({ cases, faults }).toEqual({ cases: end, faults: [] });
  // Mutants that are all turned away at the door would test little. Compressed data has no slack.
  const isBrittle = ['codecs', 'carvers'].includes(name) || /rules/i.test(name);
  expect(refused / cases).toBeLessThan(isBrittle ? 0.95 : 0.6);
});

describe('the fuzzer', () => {
  const module = new URL('misbehaving.mjs', import.meta.url).href;

  it.each([
    ['untyped', 'RangeError', {}],
    ['allocating', 'an allocation of 2000000000 bytes', {}],
    ['crashing', 'the process ended with 3', {}],
    ['spinning', 'it takes over 0.5 s', { seconds: 0.5 }],
    ['growing', 'it takes over 200000000 bytes of memory', { bytes: 2e8 }],
  ])('names the case that is %s, and goes on', async (name, fault, caps) => {
    const tally = await supervise({
      module,
      name,
      seed: 1,
      first: 0,
      end: 3,
      caps: { seconds: 10, bytes: 1e9, ...caps },
    });
    expect(tally).toMatchObject({ cases: 3, faults: [{ index: 1, fault: expect.stringContaining(fault) }] });
  });
});
