/** Rules as the library takes them. They are what a YAML file holds, with functions, RegExps and Dates besides. */
import type { AudioTags } from '../../facts/audio.js';
import type { SearchEncoding } from '../../facts/content/pattern.js';
import type { DateSource } from '../../facts/date-taken.js';
import type { Gps } from '../../facts/exif/exif.js';
import type { ExifTag } from '../../facts/exif/tags.js';
import type { Download } from '../../facts/zone-identifier.js';
import type { Integrity } from '../../fs/layout.js';
import type { FileRecord, Origin, RuleHit } from '../../record/record.js';

/** Of several, one is enough. */
type Some<Value> = Value | readonly Value[];

interface TextForms {
  exact?: Some<string>;
  glob?: Some<string>;
  prefix?: Some<string>;
  suffix?: Some<string>;
  contains?: Some<string>;
  regex?: Some<string | RegExp>;
  caseSensitive?: boolean;
}

type Text = Some<string | RegExp | TextForms>;
type Quantity = Some<string | number>;
type Time = boolean | Some<string | number | Date>;
type Members<Key extends string> = boolean | { [key in Key]?: boolean | Text | Quantity | Time };

interface Search {
  text?: Some<string>;
  regex?: Some<string | RegExp>;
  caseSensitive?: boolean;
  encoding?: Some<SearchEncoding | 'utf-16'>;
}

type Metadata = Pick<RuleHit, 'exif' | 'gps' | 'audio' | 'dateTaken' | 'dateTakenSource' | 'download'>;

/** What a function condition is given: a copy of the record so far, and the metadata that it asked for in `needs`. */
export interface RuleInput extends FileRecord, Metadata {
  name: string;
  stem: string;
  folder: string;
  vars: Readonly<Record<string, unknown>>;
}

type Predicate = (file: RuleInput) => unknown;

/** Every key must hold. */
interface Tests {
  all?: readonly RuleCondition[];
  any?: readonly RuleCondition[];
  not?: Some<RuleCondition>;
  name?: Text;
  path?: Text;
  extension?: boolean | Text;
  mime?: Text;
  description?: Text;
  category?: boolean | Some<string>;
  tag?: boolean | Text;
  nameTags?: boolean | Text;
  bytes?: Some<{ offset?: number; hex?: string; text?: string }>;
  content?: Some<string | RegExp | Search>;
  size?: Quantity;
  empty?: boolean;
  modified?: Time;
  accessed?: Time;
  changed?: Time;
  created?: Time;
  dateTaken?: Time;
  deleted?: boolean;
  origin?: Some<Origin>;
  integrity?: Some<Integrity>;
  mismatch?: boolean;
  known?: boolean | Some<'alert' | 'exclude' | 'nsrl'>;
  hash?: Some<string>;
  duplicate?: boolean;
  exif?: Members<ExifTag>;
  gps?: boolean | ({ [key in keyof Gps]?: boolean | Quantity } & { near?: readonly [number, number]; within?: string });
  audio?: Members<keyof AudioTags>;
  download?: Members<keyof Download>;
  /** Runs on the calling thread, in the order of the records, and must not be async. */
  test?: Predicate;
  /** The costly facts that `test` reads. */
  needs?: Some<'exif' | 'gps' | 'audio' | 'dateTaken' | 'download' | 'duplicateOf' | 'md5' | 'sha1' | 'sha256'>;
}

export type RuleCondition = Tests | Predicate;

interface Program {
  command: readonly string[];
  stdin?: boolean;
  /** In seconds. */
  timeout?: number;
  parallel?: number;
  onFailure?: 'continue' | 'stop';
  before?: readonly string[];
  after?: readonly string[];
}

export type RuleAction =
  | 'ignore'
  | {
      tag?: Some<string>;
      category?: string;
      ignore?: true;
      echo?: string;
      export?: string | { path: string; link?: boolean };
      run?: readonly string[] | Program;
    };

/** docs/case-rules.md describes each key. */
export interface Rule {
  name: string;
  description?: string;
  when?: Some<RuleCondition>;
  do?: Some<RuleAction>;
  priority?: number;
  enabled?: boolean;
  stop?: boolean;
  profiles?: Some<string>;
  dateOrder?: Some<DateSource>;
}
