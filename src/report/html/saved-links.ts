import { escapeText } from '../../base/escape.js';
import type { FileRecord } from '../../record/record.js';

const MEDIA = /^(?:audio|video)\//;

// A browser picks a local file's viewer by its extension, and guesses from the content where it does not know the
// extension. `download` and the page's policy do not reach the opened file. So only what both call passive gets a link.
const PASSIVE_TYPES = new Map<string, RegExp>([
  ['jpg', /^image\/jpeg$/],
  ['jpeg', /^image\/jpeg$/],
  ['png', /^image\/a?png$/],
  ['gif', /^image\/gif$/],
  ['webp', /^image\/webp$/],
  ['avif', /^image\/avif$/],
  ['bmp', /^image\/(?:x-ms-)?bmp$/],
  ['txt', /^text\/plain$/],
  ...['mp3', 'm4a', 'mp4', 'ogg', 'wav', 'flac', 'webm'].map((extension): [string, RegExp] => [extension, MEDIA]),
]);
/** A playlist names other files and hosts, which a player then fetches. */
const PLAYLIST = /url|scpls|as[fx]/i;

/** The saved file's relative URL, or '' where opening it in a browser could run or fetch something. */
export function savedLink({ savedAs, mime }: Pick<FileRecord, 'savedAs' | 'mime'>): string {
  if (savedAs === undefined || mime === null || PLAYLIST.test(mime)) return '';
  // What is shown escaped cannot be part of a URL.
  if (escapeText(savedAs) !== savedAs) return '';
  const type = PASSIVE_TYPES.get(savedAs.slice(savedAs.lastIndexOf('.') + 1).toLowerCase());
  return type?.test(mime) ? savedAs.split('/').map(encodeURIComponent).join('/') : '';
}
