import type { Identity } from '../identify/engine.js';
import { isGzip } from '../identify/gzip.js';
import { CACHED_DESCRIPTION_LENGTH, CACHED_DESCRIPTIONS } from '../limits/rules.js';
import { UNKNOWN } from './category-name.js';
import { askFileType, type FileTypeAnswer, hasStrongSignature, mayBeMoreThanZip } from './file-type.js';
import { Judge } from './judge.js';
import type { Platform, RuleBook } from './rule-book.js';
import { ownSignatureOf } from './signatures.js';
import type { Ruling, Verdict } from './verdict.js';

export type { Verdict };

const GZIP = 'gzip compressed data';
/** The standard rules see this before the description of a gzip file, so that none takes it for what it holds. */
const GZIP_SUBJECT = `${GZIP}: `;
const PLAIN_ZIP = 'Zip archive data';
const VAGUEST = /^(?:data$|Zip archive data)/;
/** For a format that no rule names, by the first part of its MIME type. */
const CATEGORY_OF_MEDIA: ReadonlyMap<string, string> = new Map([
  ['image', 'images'],
  ['audio', 'audio'],
  ['video', 'video'],
  ['font', 'fonts'],
  ['text', 'text'],
  ['message', 'email'],
]);

function verdictOf(description: string, mime: string, ruling: Ruling): Verdict {
  const { category, extensions, isLenient, allowsText, allowsOther } = ruling;
  return { description, mime, category, extensions, isLenient, allowsText, allowsOther };
}

/** Files of one description share a verdict, which a message between threads then holds only once. */
interface Judged {
  verdict: Verdict;
  /** Whether the content may say more than the description does. */
  isVague: boolean;
}

/** Gives each file its category and the extensions that it may have. Each thread has its own. */
export class Classifier {
  private readonly judge: Judge;
  private readonly hasStandardRules: boolean;
  private readonly plainCache = new Map<string, Judged>();
  private readonly gzipCache = new Map<string, Judged>();

  constructor(book: RuleBook, platform: Platform) {
    this.judge = new Judge(book.platforms[platform]);
    this.hasStandardRules = book.platforms[platform].standard !== null;
  }

  /** Synchronous, except where file-type is asked. `head` is not used after the call returns. */
  classify(identity: Identity, head: Buffer): Verdict | Promise<Verdict> {
    const { description, mime } = identity;
    const gzipped = isGzip(head) && description.includes(GZIP);
    const known = (gzipped ? this.gzipCache : this.plainCache).get(description);
    const { verdict, isVague } = known?.verdict.mime === mime ? known : this.judged(identity, gzipped);
    return isVague ? this.closerLook(verdict, head) : verdict;
  }

  private judged({ description, mime }: Identity, gzipped: boolean): Judged {
    const finding = this.judge.find(description, gzipped ? GZIP_SUBJECT + description : description);
    const verdict = verdictOf(description, mime, finding);
    const isStandard = this.hasStandardRules && !finding.byUser;
    if (isStandard && verdict.category === UNKNOWN)
      verdict.category = CATEGORY_OF_MEDIA.get(mime.split('/')[0]) ?? UNKNOWN;
    const judged = {
      verdict,
      isVague: isStandard && (finding.extensions === null || description.startsWith(PLAIN_ZIP)),
    };
    const cache = gzipped ? this.gzipCache : this.plainCache;
    if (cache.size >= CACHED_DESCRIPTIONS) cache.clear();
    if (description.length <= CACHED_DESCRIPTION_LENGTH) cache.set(description, judged);
    return judged;
  }

  private closerLook(vague: Verdict, head: Buffer): Verdict | Promise<Verdict> {
    const signature = ownSignatureOf(head);
    if (signature !== null) return this.refined(vague, `signature: ${signature}`, vague.mime);
    if (!hasStrongSignature(head) || (vague.extensions !== null && !mayBeMoreThanZip(head))) return vague;
    return askFileType(head).then((answer) => (answer ? this.withFileType(vague, answer) : vague));
  }

  /** The description gains the answer only where that says more, and always says whose answer it is. */
  private refined(vague: Verdict, answer: string, mime: string): Verdict {
    const finding = this.judge.findStandard(answer);
    const category = finding.category === UNKNOWN ? vague.category : finding.category;
    const saysMore = category !== vague.category || VAGUEST.test(vague.description);
    const identity = saysMore ? { description: `${vague.description} [${answer}]`, mime } : vague;
    return verdictOf(identity.description, identity.mime, { ...finding, category });
  }

  private withFileType(vague: Verdict, { extension, mime }: FileTypeAnswer): Verdict {
    if (extension === 'zip' && vague.extensions !== null) return vague;
    const verdict = this.refined(vague, `file-type: ${extension}`, mime);
    // No rule lists the format's other extensions, so only one that promises something else is wrong.
    return verdict.extensions === null ? { ...verdict, extensions: `,${extension},`, allowsOther: true } : verdict;
  }
}
