/** Names that every common file system accepts, so that an export can be copied to any of them. */
import { MAX_EXPORT_NAME_BYTES } from '../../limits/actions.js';

// What Windows forbids, controls, unpaired surrogates, and what is invisible or turns text around.
const UNSAFE =
  /[<>:"/\\|?*\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u206f\ufeff]/gu;
const DEVICE = /^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i;
const EXTENSION = /(?<=.)(?:\.tar)?\.[^. ]{1,16}$/isu;

/** One name, never a path. `remark` goes in brackets before the extension, and survives shortening. */
export function safeName(wanted: string, ...remarks: string[]): string {
  const plain = withoutEnding(wanted.replace(UNSAFE, '_')) || '_';
  const extension = EXTENSION.exec(plain.slice(-64))?.[0] ?? '';
  const ending = remarks.map((remark) => ` (${remark})`).join('') + extension;
  const stem = plain.slice(0, plain.length - extension.length);
  const fit = (start: string): string =>
    withoutEnding(shortened(start, MAX_EXPORT_NAME_BYTES - Buffer.byteLength(ending)) + ending) || '_';
  const name = fit(stem);
  return DEVICE.test(name) ? fit(`_${stem}`) : name;
}

/** Windows drops dots and spaces at the end. */
function withoutEnding(name: string): string {
  let end = name.length;
  while (end > 0 && (name[end - 1] === '.' || name[end - 1] === ' ')) end--;
  return name.slice(0, end);
}

function shortened(text: string, bytes: number): string {
  if (Buffer.byteLength(text) <= bytes) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}

/** The same for any two names that Windows or macOS would take for one. */
export function folded(name: string): string {
  if (!/[^ -~]/.test(name)) return name.toLowerCase();
  return name
    .replace(/\u200c|\u200d/g, '')
    .toLowerCase()
    .toUpperCase()
    .toLowerCase()
    .normalize('NFD');
}
