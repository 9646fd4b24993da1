import { createHash } from 'node:crypto';
import { MAX_EXPORT_NAME_BYTES, MAX_EXPORT_PATH_BYTES } from '../../limits/actions.js';
import type { FileRecord } from '../../record/record.js';
import type { TemplateContext } from '../../rules/case/hit.js';
import type { Template } from '../../rules/templates/template.js';
import { safeName } from './safe-name.js';

/** Where a file is meant to go, before any collision. Each name is made safe when it is used. */
export interface Destination {
  folders: string[];
  name: string;
  /** Stands in the name of a file that is not the whole original. */
  remarks: string[];
}

/** In these fields a slash is part of a text, such as `AC/DC`, and makes no folder. */
const TEXT_FIELDS = ['exif', 'audio', 'download', 'description', 'note', 'tags', 'nameTags', 'rule'];
/** The run's own files start or end so. */
const OWN_NAME = /^\.sorter-|\.(?:partial|new)$/i;

export function isWhole({ integrity }: FileRecord): boolean {
  return integrity === 'intact' || integrity === 'guessed';
}

export function destinationFor(template: Template, context: TemplateContext, record: FileRecord): Destination {
  const flat = { ...context };
  for (const field of TEXT_FIELDS) {
    if (template.uses.some((path) => path.startsWith(field))) flat[field] = withoutSlashes(flat[field]);
  }
  const parts = [{ text: '', lacksValue: false }];
  for (const piece of template.pieces(flat)) {
    const [first, ...rest] = (piece.text ?? '').split('/');
    const current = parts[parts.length - 1];
    current.text += first;
    current.lacksValue ||= piece.text === null;
    for (const text of rest) parts.push({ text, lacksValue: false });
  }
  // A part with nothing but separators left, as from `{{exif.Make}} {{exif.Model}}`, is as unknown as an empty one.
  return destinationAt(
    parts.map(({ text, lacksValue }) => (lacksValue ? (/^[ _.-]*$/.test(text) ? 'unknown' : text.trim()) : text)),
    record,
  );
}

export function destinationAt(parts: readonly string[], record: FileRecord): Destination {
  const names = [...parts.slice(0, -1).filter((part) => part !== '' && part !== '.'), parts[parts.length - 1]];
  if (OWN_NAME.test(safeName(names[0]))) names[0] = `_${safeName(names[0]).replaceAll('.', '_')}`;
  const name = names.pop() ?? '';
  return { folders: withinReach(names), name, remarks: isWhole(record) ? [] : [record.integrity] };
}

/** The path that it has unless something else is there. */
export function plannedPath({ folders, name, remarks }: Destination): string {
  return [...folders.map((folder) => safeName(folder)), safeName(name, ...remarks)].join('/');
}

function withoutSlashes(value: unknown): unknown {
  if (typeof value === 'string') return value.replaceAll('/', '_');
  if (Array.isArray(value)) return value.map(withoutSlashes);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withoutSlashes(inner)]));
}

/** The folders that do not fit become one, named by their hash. */
function withinReach(folders: string[]): string[] {
  let room = MAX_EXPORT_PATH_BYTES - MAX_EXPORT_NAME_BYTES - '~0123456789abcdef/'.length;
  const cut = folders.findIndex((folder) => {
    room -= Buffer.byteLength(safeName(folder)) + 1;
    return room < 0;
  });
  if (cut < 0) return folders;
  const digest = createHash('sha256').update(folders.slice(cut).join('/')).digest('hex');
  return [...folders.slice(0, cut), `~${digest.slice(0, 16)}`];
}
