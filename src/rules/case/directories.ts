/** The sets that a directory is a hit of. It takes only a path, so every thread comes to the same answer with no state. */
import { type Fact, NONE } from '../../facts/fact.js';
import { CACHED_FOLDERS } from '../../limits/case-rules.js';
import { compileCondition, type Test } from './evaluate.js';
import type { Enclosure } from './hit.js';
import type { Candidate } from './inspection.js';
import type { CaseRule } from './model.js';
import { Subject } from './subject.js';

const ORPHANS = '$OrphanFiles';
const OUTSIDE: readonly Enclosure[] = [];
const TIMES = { modified: null, accessed: null, changed: null, created: null };

/** No hash set holds a directory, and sets ask for nothing else. */
class DirectorySubject extends Subject {
  constructor(path: string) {
    super({ path, size: 0, deleted: false, origin: 'directory', extension: null, times: TIMES });
  }

  protected read(): Fact<unknown> {
    return NONE;
  }

  protected judged(): null {
    return null;
  }

  call(): boolean {
    return false;
  }
}

export class DirectorySets {
  private readonly sets: { rule: CaseRule; test: Test }[];
  private readonly byFolder = new Map<string, readonly Enclosure[]>();

  constructor(rules: readonly CaseRule[]) {
    this.sets = rules.flatMap((rule) =>
      rule.whenDirectory ? [{ rule, test: compileCondition(rule.whenDirectory, rule) }] : [],
    );
  }

  hitsOf(path: string): CaseRule[] {
    if (this.sets.length === 0 || path === ORPHANS) return [];
    const subject = new DirectorySubject(path);
    return this.sets.filter(({ test }) => test(subject, []) === true).map(({ rule }) => rule);
  }

  /** A member is saved as part of its archive, and a carved file lies in no directory. */
  enclosing({ path, origin }: Pick<Candidate, 'path' | 'origin'>): readonly Enclosure[] {
    if (this.sets.length === 0 || path === null || origin === 'container' || origin === 'carved') return OUTSIDE;
    if (this.byFolder.size > CACHED_FOLDERS) this.byFolder.clear();
    const unseen: string[] = [];
    let enclosures: readonly Enclosure[] | undefined;
    for (let end = path.lastIndexOf('/'); end > 0 && enclosures === undefined; end = path.lastIndexOf('/', end - 1)) {
      enclosures = this.byFolder.get(path.slice(0, end));
      if (enclosures === undefined) unseen.push(path.slice(0, end));
    }
    let all = enclosures ?? OUTSIDE;
    for (const directory of unseen.reverse()) {
      const more = this.hitsOf(directory).filter((rule) => !all.some((outer) => outer.rule === rule));
      if (more.length > 0) all = all.concat(more.map((rule) => ({ rule, directory })));
      this.byFolder.set(directory, all);
    }
    return all;
  }
}
