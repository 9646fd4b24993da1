import type { StrayExports } from '../report/actions/export-tree.js';
import { folded } from '../report/actions/safe-name.js';
import type { RunHistory } from '../report/run-file.js';

/**
 * A power cut can keep an export, perhaps emptied, and lose its line in exports.log. The resumed run comes to want the
 * same path, and can then tell it from a file of the user's: it is not logged, nor under a name that the run found there.
 */
export function strayExports({ resumed, namesBefore }: RunHistory, logged: Iterable<string>): StrayExports | undefined {
  if (namesBefore === undefined || resumed.every(({ checkpoint }) => checkpoint === 'latest')) return undefined;
  const foreign = new Set(namesBefore.map(folded));
  const own = new Set([...logged].map(folded));
  return {
    has: (path) => !own.has(folded(path)) && !foreign.has(folded(path.split('/')[0])),
    claim: (path) => void own.add(folded(path)),
  };
}
