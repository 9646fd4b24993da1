/** A file as conditions see it. Each thread answers for what it knows, and says `Unknown` for the rest. */
import { type DateTaken, dateTaken } from '../../facts/date-taken.js';
import type { Exif } from '../../facts/exif/exif.js';
import { type Fact, found, NONE } from '../../facts/fact.js';
import { tagsInName } from '../../facts/name-tags.js';
import type { Candidate } from './inspection.js';
import type { CaseRule } from './model.js';
import { NOT_YET, type Truth, Unknown } from './truth.js';

/** A fact that may have more to it than could be read. */
export class Incomplete {
  constructor(
    readonly value: unknown,
    readonly doubt: Unknown,
  ) {}
}

type Lookup<Value> = Fact<Value> | Unknown;

function answerOf(fact: Lookup<unknown>): unknown {
  if (fact instanceof Unknown) return fact;
  if (fact.state === 'none') return null;
  if (fact.state === 'unreadable') return new Unknown(fact.reason);
  return fact.damage === undefined ? fact.value : new Incomplete(fact.value, new Unknown(fact.damage));
}

export abstract class Subject {
  /** Some archives separate their members' folders with backslashes. */
  readonly path: string | Unknown;
  readonly name: string | Unknown;

  constructor(readonly file: Candidate) {
    const path = file.origin === 'container' ? file.path?.replaceAll('\\', '/') : file.path;
    this.path = path ?? NOT_YET;
    this.name = path?.slice(path.lastIndexOf('/') + 1) ?? NOT_YET;
  }

  /** A fact that takes reading the content. */
  protected abstract read(name: string): Lookup<unknown>;

  /** A fact that comes from typing, hashing or earlier rules. */
  protected abstract judged(name: string): unknown;

  abstract call(index: number, rule: CaseRule, needs: readonly string[]): Truth;

  /** The value, null where the file has none, or an `Unknown`, `Incomplete` or `OneOf`. */
  get(name: string, rule: CaseRule): unknown {
    const { file } = this;
    switch (name) {
      case 'name':
      case 'path':
        return this[name];
      case 'rootedPath':
        return typeof this.path === 'string' ? `/${this.path.replaceAll('\\', '/')}` : NOT_YET;
      case 'nameTags':
        return typeof this.name === 'string' ? tagsInName(this.name) : NOT_YET;
      case 'extension':
        return file.path === null ? NOT_YET : file.extension;
      case 'deleted':
      case 'origin':
        return file[name];
      case 'modified':
      case 'accessed':
      case 'changed':
      case 'created':
        return file.times[name] ?? this.missingTime();
      case 'download':
        return answerOf(file.download ?? NONE);
      case 'exif':
      case 'gps':
        return answerOf(this.ofExif(name));
      case 'dateTaken':
      case 'dateTakenSource':
        return answerOf(this.ofDate(name === 'dateTaken' ? 'date' : 'source', rule));
      default:
        return name === 'audio' || name.includes(':') ? answerOf(this.read(name)) : this.judged(name);
    }
  }

  protected missingTime(): Unknown | null {
    return null;
  }

  private ofExif(part: 'exif' | 'gps'): Lookup<unknown> {
    const exif = this.read('exif') as Lookup<Exif>;
    if (exif instanceof Unknown || exif.state !== 'found') return exif;
    const { gps, tags } = exif.value;
    // A video may have a place, but has no tags.
    return found<unknown>(part === 'gps' ? gps : Object.keys(tags).length > 0 ? tags : null, exif.damage);
  }

  private ofDate(part: keyof DateTaken, { dateOrder }: CaseRule): Lookup<unknown> {
    const name = typeof this.name === 'string' ? this.name : '';
    // Without the name, the sources after it may be needed too.
    let lacking = typeof this.name === 'string' ? undefined : NOT_YET;
    const source = <Value>(fact: string): Fact<Value> => {
      const answer = this.read(fact) as Lookup<Value>;
      if (!(answer instanceof Unknown)) return answer;
      lacking = lacking?.and(answer) ?? answer;
      return NONE;
    };
    const date = dateTaken({ name, exif: () => source('exif'), video: () => source('video') }, dateOrder);
    if (lacking !== undefined) return lacking;
    return date.state === 'found' ? found(date.value[part], date.damage) : date;
  }
}
