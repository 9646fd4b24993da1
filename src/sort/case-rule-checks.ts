/** Rules that are sound, but ask for something that this run cannot give. None may quietly match nothing. */
import { escapeText } from '../base/escape.js';
import type { Warn } from '../base/warning.js';
import type { LoadedRules } from '../rules/case/load.js';
import { quoted, refuse, textOf } from '../rules/case/read/node.js';
import type { Use } from '../rules/case/read/scope.js';
import { likelyFix } from '../rules/case/read/suggest.js';
import type { SortSettings } from './options.js';

export interface Circumstances {
  categories: readonly string[];
  isFolder: boolean;
  hasHashSets: boolean;
  spoolDirectory: string | null;
}

export function checkFit(loaded: LoadedRules, settings: SortSettings, run: Circumstances, warn: Warn): void {
  const { scope } = loaded;
  const first = (...kinds: Use['what'][]): Use['node'] | undefined =>
    scope.uses.find(({ what }) => kinds.includes(what))?.node;
  const caution = (message: string): void => warn({ message: escapeText(message), damage: false });
  const refusals: [Use['what'], boolean, string][] = [
    ['category', settings.categories === false, '-e gives no file a category; leave out -e, or use mime and tag'],
    ['mismatch', settings.extensionChecks === false, '-E checks no extension; leave out -E'],
    ['link', !run.isFolder, 'only the files of a folder can be linked to; for an image, leave out "link"'],
    ['run', !settings.allowExec && !settings.dryRun, 'this rule starts a program; if you trust it, add --allow-exec'],
  ];
  for (const [what, isRefused, problem] of refusals) {
    const node = isRefused ? first(what) : undefined;
    if (node !== undefined) refuse(node, problem);
  }
  for (const node of scope.categoriesAsked) {
    const name = textOf(node, 'category');
    if (!run.categories.includes(name.toLowerCase()))
      refuse(node, `there is no category ${quoted(name)}; ${likelyFix(name, run.categories)}`);
  }
  const [known, writer] = [first('known'), first('export', 'link', 'run')];
  if (known !== undefined && !run.hasHashSets)
    caution(`${known.place}: no file is known without a hash set; add -a, -x or -n`);
  if (writer !== undefined && run.spoolDirectory === null && !settings.dryRun) {
    caution(`${writer.place}: export and run are not done, since they need an output directory (-d)`);
  }
  for (const warning of scope.warnings) caution(warning);
  if (scope.usesReferenceTime && !loaded.isReferenceStated) {
    caution(`the reference time is now; for the same results later, add --reference-time ${loaded.referenceTime}`);
  }
}
