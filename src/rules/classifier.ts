import type { Identity } from '../identify/engine.js';
import { isGzip } from '../identify/gzip.js';
import { CACHED_DESCRIPTION_LENGTH, CACHED_DESCRIPTIONS } from '../limits/rules.js';
import { UNKNOWN } from './category-name.js';
import { askFileType, type FileTypeAnswer, hasStrongSignature, mayBeMoreThanZip } from './file-type.js';
import { type Finding, Judge } from './judge.js';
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

/** Gives each file its category and the extensions that it may have. Each thread has its own. */
export class Classifier {
  private readonly judge: Judge;
  private readonly hasStandardRules: boolean;
  private readonly plainCache = new Map<string, Finding>();
  private readonly gzipCache = new Map<string, Finding>();

  constructor(book: RuleBook, platform: Platform) {
    this.judge = new Judge(book.platforms[platform]);
    this.hasStandardRules = book.platforms[platform].standard !== null;
  }

  /** Synchronous, except where file-type is asked. `head` is not used after the call returns. */
  classify({ description, mime }: Identity, head: Buffer): Verdict | Promise<Verdict> {
    const finding = this.find(description, isGzip(head) && description.includes(GZIP));
    const verdict = verdictOf(description, mime, finding);
    if (!this.hasStandardRules || finding.byUser) return verdict;
    if (verdict.category === UNKNOWN) verdict.category = CATEGORY_OF_MEDIA.get(mime.split('/')[0]) ?? UNKNOWN;
    const isVague = finding.extensions === null || description.startsWith(PLAIN_ZIP);
    if (!isVague) return verdict;
    const signature = ownSignatureOf(head);
    if (signature !== null) return this.refined(verdict, `signature: ${signature}`, mime);
    if (!hasStrongSignature(head) || (finding.extensions !== null && !mayBeMoreThanZip(head))) return verdict;
    return askFileType(head).then((answer) => (answer ? this.withFileType(verdict, answer) : verdict));
  }

  private find(description: string, gzipped: boolean): Finding {
    const cache = gzipped ? this.gzipCache : this.plainCache;
    const mayRecur = description.length <= CACHED_DESCRIPTION_LENGTH;
    let finding = mayRecur ? cache.get(description) : undefined;
    if (finding !== undefined) return finding;
    finding = this.judge.find(description, gzipped ? GZIP_SUBJECT + description : description);
    if (cache.size >= CACHED_DESCRIPTIONS) cache.clear();
    if (mayRecur) cache.set(description, finding);
    return finding;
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
