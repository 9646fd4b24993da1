import { EXPECTED_EXTENSIONS } from '../limits/rules.js';
import { apparentExtension, isStandIn, promisedKind } from './extension-kinds.js';
import type { Verdict } from './verdict.js';

export interface Mismatch {
  /** The most usual of the allowed extensions. */
  expected: string[];
  severity: 'high' | 'medium' | 'low';
}

/** Names that systems give to streams of their own, in which a dot starts no extension. */
const STREAM_LABEL = /^(?:Zone\.Identifier$|com\.(?:apple|dropbox|google|microsoft)\.)/i;

const WORTH_HIDING = new Set([
  'exec',
  'archive',
  'compress',
  'documents',
  'images',
  'video',
  'crypto',
  'disk',
  'email',
  'databases',
]);
/** The same, for content whose category the user named. */
const MIME_WORTH_HIDING =
  /^(?:image|video)\/|^application\/.*(?:exec|sharedlib|zip|tar|rar|compress|pdf|word|document|ms-)/;

/** In lower case. A named stream is judged by its own name. A leading dot starts no extension. */
export function extensionOf(fileName: string, streamName: string): string | null {
  if (streamName !== '' && STREAM_LABEL.test(streamName)) return null;
  const name = streamName || fileName;
  const dot = name.lastIndexOf('.');
  return dot > 0 && dot < name.length - 1 ? name.slice(dot + 1).toLowerCase() : null;
}

function severityOf(
  { category, mime }: Verdict,
  extension: string,
  promised: string | undefined,
): Mismatch['severity'] {
  // A PNG named .jpg hides from nobody.
  if (promised === category || isStandIn(extension)) return 'low';
  if (WORTH_HIDING.has(category) || MIME_WORTH_HIDING.test(mime)) return 'high';
  const promisesBinary = promised !== undefined && promised !== 'text';
  return mime.startsWith('text/') && !promisesBinary ? 'low' : 'medium';
}

function isListed(extension: string, extensions: string): boolean {
  return extensions.includes(`,${extension},`) && !extension.includes(',');
}

/** Null where the extension suits the content, or where either is missing or says nothing. */
export function judgeExtension(verdict: Verdict, extension: string | null): Mismatch | null {
  const { extensions } = verdict;
  if (extension === null || extensions === null) return null;
  const promised = promisedKind(extension);
  if (promised === undefined ? verdict.allowsOther : promised === 'text' && verdict.allowsText) return null;
  if (isListed(extension, extensions)) return null;
  const apparent = verdict.isLenient ? apparentExtension(extension) : extension;
  if (apparent !== extension) return judgeExtension(verdict, apparent);
  const expected = extensions.split(',', EXPECTED_EXTENSIONS + 1).filter(Boolean);
  return { expected, severity: severityOf(verdict, extension, promised) };
}
