/** Patterns that are well formed, but cannot match or are unlikely to mean what they say. */
import { hasWildcards } from '../glob.js';
import type { PatternKind } from '../model.js';
import { quoted } from './node.js';

const LIKE_REGEX = /^\^|\.[*+].*\$$|\\[.(]|\\[dswb][*+{]|\(\?|\([^()]*\|[^()]*\)/;
const IN_SLASHES = /^\/.+\/[gimsu]*$/;

/** Why no file can match, and the fix. */
export function impossibility(field: string, kind: PatternKind, text: string): string | undefined {
  const isRegex = kind === 'regex';
  if (isRegex && (field === 'name' || field === 'extension') && IN_SLASHES.test(text))
    return `write the regex ${quoted(text)} without the slashes around it; it ignores case already`;
  if (field === 'name' && !isRegex && text.includes('/'))
    return `no name holds a slash, as ${quoted(text)} does; use path`;
  if (field === 'extension' && (isRegex ? /\\\.(?![?*])/ : /\./).test(text.replace(/\[[^\]]*\]/g, '')))
    return `an extension is matched without its dot; remove the dot from ${quoted(text)}, or use name`;
  if (field === 'nameTags' && !isRegex && /\s/.test(text))
    return `${quoted(text)} is several tags; write a list for one of them, or use "all"`;
  const isWhole = (kind === 'exact' || kind === 'glob') && !hasWildcards(text);
  if (field === 'mime' && isWhole && !/.\/./.test(text))
    return `${quoted(text)} is no whole MIME type; write one such as image/jpeg or "image/*"`;
  return undefined;
}

/** For text that stands alone. Its long form says what is meant, and so gets no warning. */
export function likelySlip(field: string, text: string): string | undefined {
  const [subject, plain] = [`${field} ${quoted(text)}`, field === 'content' ? 'text' : 'glob'];
  const silencer = `if it is meant so, write {${plain}: …}`;
  // In a path, a backslash separates folders.
  if (LIKE_REGEX.test(field === 'path' ? text.replaceAll('\\', '/') : text))
    return `${subject} is not read as a regex; for one, write {regex: …}; ${silencer}`;
  if (field === 'content')
    return /^\*\w|\w\*$|\w\.?\*\w/.test(text) ? `${subject} has no wildcards; use {regex: …}; ${silencer}` : undefined;
  if (field === 'name' && /[,;|]\s*\*/.test(text.replace(/\{[^{}]*\}/g, '')))
    return `${subject} is one pattern; for several, write a list; ${silencer}`;
  if (field === 'path' && /^\*(?!\*)/.test(text))
    return `in ${subject}, * stops at a slash; for any depth, start with **/; ${silencer}`;
  if (/^download\.(?:url|referrer)$/.test(field) && !/[*:]/.test(text))
    return `${subject} has to match the whole address; use {contains: …} or host; ${silencer}`;
  return undefined;
}
