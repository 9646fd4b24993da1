import type { Warn, Warning } from '../base/warning.js';
import { MAX_WARNINGS } from '../limits/sort.js';
import type { Summary } from './summary.js';

/** Keeps each warning of a run once, in its summary, and passes it on. */
export function warningLog(
  summary: Pick<Summary, 'damaged' | 'warnings' | 'warningsOmitted'>,
  listener: ((warning: Warning) => void) | undefined,
): Warn {
  const seen = new Set<string>();
  return (warning) => {
    summary.damaged ||= warning.damage;
    if (seen.has(warning.message)) return;
    if (seen.size >= MAX_WARNINGS) {
      summary.warningsOmitted++;
      return;
    }
    seen.add(warning.message);
    summary.warnings.push(warning);
    listener?.(warning);
  };
}
