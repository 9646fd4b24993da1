/** Callers without a type checker get a clear error too: a misspelt `alertSets` must not pass for a run without alerts. */
import { SorterError } from '../base/errors.js';
import type { ReportSettings } from '../report/output-directory.js';
import type { SortOptions } from '../sort/options.js';

type OptionType = 'string' | 'number' | 'boolean' | 'function' | 'object' | 'array' | 'strings';

const TYPES: Record<keyof (SortOptions & ReportSettings), OptionType> = {
  imageType: 'string',
  timeZone: 'string',
  codePage: 'string',
  fileSystem: 'string',
  offset: 'number',
  startAddress: 'number',
  minimumSize: 'number',
  select: 'string',
  verify: 'boolean',
  expectedDigests: 'strings',
  carve: 'boolean',
  expand: 'boolean',
  journal: 'boolean',
  ruleFiles: 'strings',
  onlyRuleFile: 'string',
  categories: 'boolean',
  extensionChecks: 'boolean',
  rules: 'array',
  interestingFiles: 'strings',
  profiles: 'strings',
  variables: 'object',
  variableFiles: 'strings',
  referenceTime: 'string',
  allowExec: 'boolean',
  dryRun: 'boolean',
  hashes: 'strings',
  alertSets: 'strings',
  excludeSets: 'strings',
  nsrlSets: 'strings',
  indexDirectory: 'string',
  engine: 'string',
  jobs: 'number',
  stallTimeout: 'number',
  save: 'boolean',
  html: 'boolean',
  templateDirectory: 'string',
  mountPoint: 'string',
  unknownReport: 'boolean',
  force: 'boolean',
  resume: 'boolean',
  commandLine: 'strings',
  signal: 'object',
  onProgress: 'function',
  onWarning: 'function',
  onNotice: 'function',
  onEcho: 'function',
  onPlan: 'function',
};

function faultOf(name: string, value: unknown): string | undefined {
  if (!Object.hasOwn(TYPES, name)) return `unknown option "${name}"`;
  const type = TYPES[name as keyof typeof TYPES];
  if (value === undefined) return undefined;
  if (type === 'array' || type === 'strings') {
    if (!Array.isArray(value)) return `${name} must be an array`;
    const isWrong = type === 'strings' && value.some((item) => typeof item !== 'string');
    return isWrong ? `${name} must hold only strings` : undefined;
  }
  const found = value === null ? 'null' : typeof value;
  return found === type ? undefined : `${name} must be of type ${type}, not ${found}`;
}

/** Any function takes the names of all, so that one object of options can serve several. */
export function checkOptionTypes(options: object): void {
  if (typeof options !== 'object' || options === null) throw new SorterError('usage', 'the options must be an object');
  for (const [name, value] of Object.entries(options)) {
    const fault = faultOf(name, value);
    if (fault !== undefined) throw new SorterError('usage', fault);
  }
}
