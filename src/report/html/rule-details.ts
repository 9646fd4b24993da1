import { escapeText } from '../../base/escape.js';
import type { ExportResult, RunResult } from '../../record/action-results.js';
import type { FileRecord, RuleHit } from '../../record/record.js';
import { savedLink } from './saved-links.js';

interface Line {
  text: string;
  /** Relative to the output directory. */
  link?: string;
  /** What a program printed. */
  output?: string;
}

/** For each rule that matched a file or saved it: what it found, then what it did. */
export function ruleDetails({
  hits = [],
  exports = [],
  runs = [],
  mime,
}: FileRecord): { name: string; lines: Line[] }[] {
  const names = new Set([...hits, ...exports].map(({ rule }) => rule));
  return [...names].map((name) => {
    const isOwn = ({ rule }: { rule: string }): boolean => rule === name;
    const lines = [
      ...hits.filter(isOwn).flatMap(factLines),
      ...exports.filter(isOwn).map((result) => exportLine(result, mime)),
      ...runs.filter(isOwn).map(runLine),
    ];
    return { name: escapeText(name), lines: lines.map((line) => ({ ...line, text: escapeText(line.text) })) };
  });
}

function factLines({
  found = [],
  groups,
  exif,
  gps,
  audio,
  download,
  dateTaken,
  dateTakenSource,
  note,
}: RuleHit): Line[] {
  const fields = (prefix: string, values: object = {}): string[] =>
    Object.entries(values).map(([name, value]) => `${prefix}${name}: ${value}`);
  const texts = [
    ...found.map((text) => `Content holds: ${text}`),
    ...fields('', groups),
    dateTaken && `Taken: ${dateTaken}${dateTakenSource ? ` (${dateTakenSource})` : ''}`,
    gps && `GPS: ${gps.latitude}, ${gps.longitude}`,
    ...fields('', exif),
    ...fields('', audio),
    ...fields('Download ', download),
    note && `Note: ${note}`,
  ];
  return texts.flatMap((text) => (text ? [{ text }] : []));
}

function exportLine({ path, identical, link, note }: ExportResult, mime: string | null): Line {
  if (path === null) return { text: `Not exported: ${note}` };
  const verb = identical ? 'Identical to' : link ? 'Linked as' : 'Exported to';
  const href = link ? '' : savedLink({ savedAs: path, mime });
  return { text: `${verb} ${path}${note ? `; ${note}` : ''}`, link: href || undefined };
}

function runLine({ program, status, exitCode, note, stdout, stderr }: RunResult): Line {
  const text = [`Ran ${program}: ${status}`, exitCode && `exit status ${exitCode}`, note].filter(Boolean).join('; ');
  const lines = [stdout, stderr].flatMap((output) => output?.trimEnd().split(/\r?\n/) ?? []);
  const output = lines.map((line) => escapeText(line.replaceAll('\t', ' '))).join('\n');
  return { text: status === 'skipped' ? `Did not run ${program}: ${note}` : text, output: output || undefined };
}
