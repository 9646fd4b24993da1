import { join } from 'node:path';
import type { Algorithm, Digests } from '../base/digests.js';
import { type Hasher, type HasherFactory, hasherFactory } from '../base/hashers.js';
import type { Warning } from '../base/warning.js';
import type { HashSetLookup } from '../hashset/lookup.js';
import type { ExaminerSetup, Findings } from './examiner.js';
import type { Pulse } from './pulse.js';

function factoriesOf(algorithms: readonly Algorithm[]): Promise<[Algorithm, HasherFactory][]> {
  return Promise.all(algorithms.map(async (algorithm) => [algorithm, await hasherFactory(algorithm)]));
}

/** What becomes of content once it is typed, for files and members alike: digests, hash sets and the spool. */
export class Digester {
  private constructor(
    private readonly setup: ExaminerSetup,
    readonly pulse: Pulse,
    private readonly factories: [Algorithm, HasherFactory][],
    private readonly lookup: HashSetLookup | null,
    private readonly warnings: Warning[],
  ) {}

  /** It works out `algorithms`. The caller brings MD5, if that is wanted and not among them. */
  static async open(setup: ExaminerSetup, pulse: Pulse, algorithms: readonly Algorithm[]): Promise<Digester> {
    const sets = setup.hashSets;
    const warnings: Warning[] = [];
    const lookup =
      sets.length === 0
        ? null
        : await (await import('../hashset/lookup.js')).openHashSets(sets, (warning) => warnings.push(warning));
    return new Digester(setup, pulse, await factoriesOf(algorithms), lookup, warnings);
  }

  /** The same, for other algorithms. */
  async withAlgorithms(algorithms: readonly Algorithm[]): Promise<Digester> {
    return new Digester(this.setup, this.pulse, await factoriesOf(algorithms), this.lookup, this.warnings);
  }

  begin(isOnePiece = false): Hasher[] {
    return this.factories.map(([, create]) => create(isOnePiece));
  }

  finish(hashers: Hasher[], findings: Findings, md5: string | null = null): void {
    if (findings.failure !== undefined || (hashers.length === 0 && md5 === null)) return;
    const digests: Digests = md5 === null ? {} : { md5 };
    for (let index = 0; index < hashers.length; index++) {
      digests[this.factories[index][0]] = hashers[index].digest('hex');
    }
    findings.digests = digests;
    // A damaged index is rebuilt when a look-up meets the damage.
    this.pulse.excuse();
    const sets = this.lookup?.matches(digests);
    this.pulse.beat();
    if (sets !== undefined && sets.length > 0) findings.sets = sets;
    if (this.warnings.length > 0) findings.warnings = this.warnings.splice(0);
  }

  isKnownGood({ sets }: Findings): boolean {
    return sets?.every((index) => this.setup.hashSets[index].summary.role !== 'alert') ?? false;
  }

  /** Null where it cannot come to be saved. Without findings, it has not been typed yet and so may. */
  spoolPathFor(name: number | string, findings: Findings | null): string | null {
    const { spool } = this.setup;
    if (spool === null) return null;
    const category = findings === null ? undefined : (findings.verdict?.category ?? 'unknown');
    const mayHaveCategory = category !== 'unknown' && category !== 'ignore';
    return mayHaveCategory || spool.everything ? join(spool.directory, String(name)) : null;
  }
}
