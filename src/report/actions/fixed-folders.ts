import { SorterError } from '../../base/errors.js';
import type { RulePlan } from '../../rules/case/hit.js';
import { folded } from './safe-name.js';

/** Refuses a path that always starts with a name of the run's other output. One that only may is numbered instead. */
export function checkExportFolders({ rules }: RulePlan, reserved: readonly string[]): void {
  const names = new Set(reserved.map(folded));
  for (const { place, actions } of rules) {
    for (const action of actions) {
      const first = action.type === 'export' ? action.path.replace(/^(?:\.\/)+/, '').split('/')[0] : '';
      if (!names.has(folded(first))) continue;
      throw new SorterError(
        'rules',
        `${place}: this run's own output uses the name "${first}"; export to another, such as "exported/${first}"`,
      );
    }
  }
}
