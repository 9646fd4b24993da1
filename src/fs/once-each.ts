import type { Warn } from '../base/warning.js';
import { MAX_VOLUME_WARNINGS } from '../limits/sort.js';

/** A structure is met once for each name, scan and read that leads to it, but is reported once. */
export function onceEach(warn: Warn): Warn {
  const given = new Set<string>();
  let hasToldOfLoss = false;
  return (warning) => {
    if (given.has(warning.message)) return;
    if (given.size < MAX_VOLUME_WARNINGS) {
      given.add(warning.message);
      warn(warning);
    } else if (warning.damage && !hasToldOfLoss) {
      hasToldOfLoss = true;
      warn({
        message: `more than ${MAX_VOLUME_WARNINGS} structures are damaged: the rest are not listed`,
        damage: true,
      });
    }
  };
}
