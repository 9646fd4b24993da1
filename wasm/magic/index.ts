// The builtin engine's inner loops. src/identify/builtin/matcher.ts calls them, and words what they find.
import { finding } from './state';

export { classesOf } from './classes';
export { isCsv } from './csv';
export { run } from './evaluator';
export { judgeJson } from './json';
export { measureLines } from './lines';
export { surveyText } from './survey';

/** What the last run cost, in the units of WORK_UNITS. */
export function workDone(): f64 {
  return f64(finding.work);
}
