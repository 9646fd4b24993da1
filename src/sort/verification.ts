/** --verify: the digests of the whole source, against those that it stores and those that were given. */
import { ALGORITHMS, type Algorithm, type Digests } from '../base/digests.js';
import { SorterError } from '../base/errors.js';
import type { Warning } from '../base/warning.js';
import type { LocatedSource } from '../threads/source.js';
import { Thread } from '../threads/thread.js';
import { unattended } from './reader-thread.js';
import type { VerifierService } from './verifier-worker.js';

const HEX_LENGTHS: Record<Algorithm, number> = { md5: 32, sha1: 40, sha256: 64 };

export interface Verification {
  /** Empty where the source could not be read to its end. */
  computed: Digests;
  expected: { algorithm: Algorithm; value: string; from: 'image' | 'given' }[];
  /** Null where there was nothing to compare with. */
  matches: boolean | null;
  error?: string;
}

function algorithmOf(digest: string): Algorithm {
  const algorithm = ALGORITHMS.find((name) => digest.length === HEX_LENGTHS[name]);
  if (algorithm !== undefined && /^[\da-f]+$/i.test(digest)) return algorithm;
  throw new SorterError('usage', `"${digest}" is not an MD5, SHA-1 or SHA-256 in hex`);
}

/** Hashes the source in a thread of its own, beside the sort. */
export class Verifier {
  /** Set once the source has been read to its end. */
  finished: Verification | undefined;
  private readonly thread: Thread<VerifierService>;
  private readonly counters = new Float64Array(new SharedArrayBuffer(16));
  private readonly outcome: Promise<{ computed: Digests; error?: string }>;
  private readonly expected: Verification['expected'];

  constructor(source: LocatedSource, given: readonly string[]) {
    if ('folder' in source) throw new SorterError('usage', '--verify hashes an image, and the source is a folder');
    const stored = ('spec' in source && source.spec.acquisition?.storedHashes) || {};
    this.expected = [
      ...ALGORITHMS.flatMap((algorithm) => {
        const value = stored[algorithm];
        return value === undefined ? [] : [{ algorithm, value, from: 'image' as const }];
      }),
      ...given.map((value) => ({ algorithm: algorithmOf(value), value: value.toLowerCase(), from: 'given' as const })),
    ];
    this.thread = new Thread(new URL('./verifier-worker.js', import.meta.url), source);
    this.outcome = unattended(this.thread.call('hash', this.counters));
    this.result().then(
      (result) => {
        if (result.error === undefined) this.finished = result;
      },
      () => {},
    );
  }

  get progress(): { bytesDone: number; bytesTotal: number } {
    return { bytesDone: this.counters[0], bytesTotal: this.counters[1] };
  }

  async result(): Promise<Verification> {
    const { computed, error } = await this.outcome;
    const { expected } = this;
    if (error !== undefined) return { computed, expected, matches: false, error };
    const matches =
      expected.length === 0 ? null : expected.every(({ algorithm, value }) => computed[algorithm] === value);
    return { computed, expected, matches };
  }

  stop(reason: Error): Promise<void> {
    return this.thread.stop(reason);
  }
}

export function verificationWarnings({ computed, expected, error }: Verification): Warning[] {
  const differences = expected.filter(({ algorithm, value }) => computed[algorithm] !== value);
  const problems =
    error === undefined
      ? differences.map(
          ({ algorithm, value, from }) =>
            `the source's ${algorithm} is ${computed[algorithm]}, but ${value} ${from === 'image' ? 'is stored in it' : 'was given'}`,
        )
      : [`the source cannot be read whole: ${error}`];
  return problems.map((problem) => ({ message: `VERIFICATION FAILED: ${problem}`, damage: true }));
}
