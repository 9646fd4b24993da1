/** A file as the rules finally see it: its record, and the costly facts that were read for it. */
import { messageOf, SorterError } from '../../base/errors.js';
import { type Fact, NONE } from '../../facts/fact.js';
import type { FileRecord } from '../../record/record.js';
import type { Variables } from './hit.js';
import type { Candidate, ContentFacts } from './inspection.js';
import type { CaseRule } from './model.js';
import type { RuleInput } from './rule.js';
import { Incomplete, Subject } from './subject.js';
import { type Truth, Unknown } from './truth.js';

/** An empty file's record has no digests, but a rule that names one of these means it. */
const DIGESTS_OF_NOTHING = {
  md5: 'd41d8cd98f00b204e9800998ecf8427e',
  sha1: 'da39a3ee5e6b4b0d3255bfef95601890afd80709',
  sha256: 'e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855',
};

export const METADATA = ['exif', 'gps', 'audio', 'dateTaken', 'dateTakenSource', 'download'] as const;

export interface Surroundings {
  functions: readonly ((file: RuleInput) => unknown)[];
  variables: Variables;
  hasHashSets: boolean;
}

export interface Examined {
  facts?: ContentFacts;
  failure?: { note: string };
}

export class RecordSubject extends Subject {
  /** A rule has settled its category, so that no longer hangs on its content. */
  isRecategorised = false;

  constructor(
    file: Candidate,
    readonly record: FileRecord,
    private readonly examined: Examined | undefined,
    private readonly around: Surroundings,
  ) {
    super(file);
  }

  call(index: number, rule: CaseRule, needs: readonly string[]): Truth {
    const input = { ...structuredClone(this.record), ...this.names(), vars: this.around.variables } as Record<
      string,
      unknown
    >;
    for (const need of needs) {
      const answer = this.get(need === 'duplicateOf' ? 'duplicate' : need, rule);
      if (answer instanceof Unknown) return answer;
      if (answer instanceof Incomplete) return answer.doubt;
      if (answer !== null && need !== 'duplicateOf') input[need] = answer;
      if (answer !== null && need === 'dateTaken') input.dateTakenSource = this.get('dateTakenSource', rule);
    }
    let verdict: unknown;
    try {
      verdict = this.around.functions[index](input as unknown as RuleInput);
    } catch (cause) {
      throw new SorterError('rules', `${rule.place}: its function failed on ${this.record.path}: ${messageOf(cause)}`, {
        cause,
      });
    }
    if (!(verdict instanceof Promise)) return Boolean(verdict);
    verdict.catch(() => {});
    throw new SorterError('rules', `${rule.place}: its function returned a promise; a condition cannot be async`);
  }

  names(): { name: string; stem: string; folder: string } {
    const [path, name] = [this.path, this.name] as string[];
    const stem = this.record.extension === null ? name : name.slice(0, name.lastIndexOf('.'));
    return { name, stem, folder: path.slice(0, Math.max(0, path.length - name.length - 1)) };
  }

  protected read(name: string): Fact<unknown> | Unknown {
    const fact = this.examined?.facts?.[name];
    // A member whose checksum is wrong was searched to its end, but those were not its bytes.
    const isVoid = fact?.state === 'none' && name.startsWith('search:') && this.examined?.failure !== undefined;
    return fact === undefined || isVoid ? (this.unread() ?? NONE) : fact;
  }

  protected judged(name: string): unknown {
    const { record } = this;
    const isHashed = (record.md5 ?? record.sha1 ?? record.sha256) !== undefined;
    switch (name) {
      case 'size':
      case 'empty':
        if (record.size === 0 && record.skipped === 'no-content') return new Unknown(record.note ?? 'its size is lost');
        return name === 'size' ? record.size : record.skipped === 'empty';
      case 'description':
      case 'mime':
        return record[name] ?? this.unread();
      case 'category':
        return record.description === null && !this.isRecategorised ? this.unread() : record.category;
      case 'mismatch':
        return record.description === null && record.extension !== null ? this.unread() : record.mismatch;
      case 'known':
        return isHashed || !this.around.hasHashSets ? record.known : this.unread();
      case 'listedAs':
        return record.known;
      case 'duplicate':
        return isHashed ? record.duplicateOf !== undefined : this.unread();
      case 'md5':
      case 'sha1':
      case 'sha256':
        return record.skipped === 'empty' ? DIGESTS_OF_NOTHING[name] : (record[name] ?? this.unread());
      case 'tag':
        return record.tags;
      case 'integrity':
        return record.integrity;
      default:
        return null;
    }
  }

  /** A file whose metadata cannot be read has times, but nobody knows them. */
  protected override missingTime(): Unknown | null {
    const { integrity, size, note } = this.record;
    const isLost = size === 0 && (integrity === 'unreadable' || integrity === 'truncated');
    return isLost ? new Unknown(note ?? 'its times cannot be read') : null;
  }

  /** Why a fact of the content is lacking. Null where the file has no content to have it. */
  private unread(): Unknown | null {
    const { skipped, note } = this.record;
    if (skipped === 'empty' || skipped === 'link' || skipped === 'sparse') return null;
    return new Unknown(
      skipped === 'small' ? 'it is under the least size that is read' : (note ?? 'its content was not read'),
    );
  }
}
