#!/usr/bin/env node
import { messageOf, SorterError } from '../base/errors.js';
import { EarlyExit, printDiagnostic } from './output.js';

interface CommandModule {
  run(args: string[]): Promise<number>;
}

// Loaded on demand, so that each command starts with only its own code.
const TOOLS = new Map<string, () => Promise<CommandModule>>([
  ['fls', () => import('./fls.js')],
  ['hfind', () => import('./hfind.js')],
  ['icat', () => import('./icat.js')],
  ['ils', () => import('./ils.js')],
  ['mmls', () => import('./mmls.js')],
]);

// Node.js meets these as it loads a module or starts a thread. From another thread only the message arrives.
const SHORTAGES: [RegExp, string][] = [
  [/\bE[MN]FILE\b/, 'too many files are open; raise ulimit -n, or lower --jobs'],
  [/\bEAGAIN\b/, 'no more threads or processes can be started; raise ulimit -u, or lower --jobs'],
  [/\bENOMEM\b|out of memory|memory limit|allocation failed/i, 'there is not enough memory; lower --jobs'],
];

function failureText(error: unknown): string {
  const message = messageOf(error);
  if (error instanceof SorterError) return message;
  const shortage = SHORTAGES.find(([pattern]) => pattern.test(message));
  return shortage?.[1] ?? `internal error: ${message} (SORTER_DEBUG=1 shows where)`;
}

async function main(args: string[]): Promise<number> {
  const tool = TOOLS.get(args[0]);
  const hasOwnLists = args[0] === 'hfind' || args[0] === 'mmls';
  const listed = hasOwnLists ? undefined : args.find((arg, index) => /^-[fi]$/.test(arg) && args[index + 1] === 'list');
  try {
    if (listed !== undefined) return (await import('./type-list.js')).printTypes(listed);
    if (tool !== undefined) return await (await tool()).run(args.slice(1));
    // One argument asks for help or the version.
    if (args.length > 1) (await import('../sort/worker-scripts.js')).startThreadsEarly();
    return await (await import('./sort.js')).run(args);
  } catch (error) {
    if (error instanceof EarlyExit) return error.status;
    if (process.env.SORTER_DEBUG) console.error(error);
    printDiagnostic(failureText(error));
    return 1;
  }
}

process.exitCode = await main(process.argv.slice(2));
