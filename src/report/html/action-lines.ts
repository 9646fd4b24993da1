import { escapeText } from '../../base/escape.js';
import type { ExportResult, RunResult } from '../../sort/action-results.js';
import type { FileRecord } from '../../sort/record.js';
import { savedLink } from './saved-links.js';

/** What a rule did with a file, as its details show it. */
export interface ActionLine {
  rule: string;
  text: string;
  /** Relative to the output directory. */
  link?: string;
  /** What a program printed. */
  output?: string;
}

export function actionLines({ exports = [], runs = [], mime }: FileRecord): ActionLine[] {
  return [...exports.map((result) => exportLine(result, mime)), ...runs.map(runLine)];
}

function exportLine({ rule, path, identical, link, note }: ExportResult, mime: string | null): ActionLine {
  const verb = identical ? 'Identical to' : link ? 'Linked as' : 'Exported to';
  const text = path === null ? `Not exported: ${note}` : `${verb} ${path}${note ? `; ${note}` : ''}`;
  const href = path === null || link ? '' : savedLink({ savedAs: path, mime });
  return { rule: escapeText(rule), text: escapeText(text), link: href || undefined };
}

function runLine({ rule, program, status, exitCode, note, stdout, stderr }: RunResult): ActionLine {
  const text = [`${program}: ${status}`, exitCode && `exit status ${exitCode}`, note].filter(Boolean).join('; ');
  const lines = [stdout, stderr].flatMap((output) => output?.trimEnd().split(/\r?\n/) ?? []);
  const output = lines.map((line) => escapeText(line.replaceAll('\t', ' '))).join('\n');
  return { rule: escapeText(rule), text: escapeText(text), output: output || undefined };
}
