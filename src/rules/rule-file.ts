/** Reads the bytes of a rule or variable file of any format. */
import { closeSync, openSync, readSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SorterError, systemError } from '../base/errors.js';
import { escapeText } from '../base/escape.js';
import { liesIn, realPath } from '../base/paths.js';
import { RULE_FILE_BYTES } from '../limits/rules.js';

export const SHIPPED_RULES = fileURLToPath(new URL('../../rules', import.meta.url));

/** Through any of the folders or links on the way: the evidence could point a link of its own anywhere. */
function comesFrom(evidence: string, path: string): boolean {
  const root = realPath(evidence);
  for (let step = resolve(path); step !== dirname(step); step = dirname(step)) {
    if (liesIn(root, realPath(step)) || liesIn(root, join(realPath(dirname(step)), basename(step)))) return true;
  }
  return false;
}

function refuseEvidence(path: string, evidence: readonly string[]): void {
  const source = evidence.find((one) => comesFrom(one, path));
  // The shipped rules are part of the program, which may well be installed on the machine that is being sorted.
  if (source === undefined || dirname(realPath(path)) === realPath(SHIPPED_RULES)) return;
  throw new SorterError(
    'rules',
    escapeText(`${path} is inside the source, ${source}; rules are never loaded from the evidence`),
  );
}

/** `evidence` holds the paths of the source. Reads to the end, not to a size, so that a pipe serves too. */
export function readRuleFile(path: string, evidence: readonly string[]): Buffer {
  refuseEvidence(path, evidence);
  const bytes = Buffer.allocUnsafe(RULE_FILE_BYTES + 1);
  let length = 0;
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    for (let count = 1; count > 0 && length < bytes.length; length += count) {
      count = readSync(file, bytes, length, bytes.length - length, null);
    }
  } catch (error) {
    throw systemError('rules', `read the rule file ${escapeText(path)}`, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
  if (length <= RULE_FILE_BYTES) return bytes.subarray(0, length);
  throw new SorterError('rules', `${escapeText(path)} is over ${RULE_FILE_BYTES >> 20} MiB, too large for a rule file`);
}
