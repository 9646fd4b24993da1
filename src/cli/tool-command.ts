/** What the commands share of their arguments. */
import { createRequire } from 'node:module';
import type { Command } from 'commander';
import { SorterError } from '../base/errors.js';
import { PRODUCT, productVersion } from '../base/version.js';
import { EarlyExit, print } from './output.js';

// require() spares the ESM wrapper's scan of the CommonJS source, which shows in start-up time.
export const commander: typeof import('commander') = createRequire(import.meta.url)('commander');

const HELP_COLUMNS = 80;

/** A command with `--help` and `-V`, which leaves `-h` free and reports mistakes as SorterErrors. */
export function newCommand(name: string, description: string): Command {
  return new commander.Command(name)
    .description(description)
    .configureHelp({ helpWidth: HELP_COLUMNS })
    .helpOption('--help', 'show this help')
    .option('-V, --version', 'show the version')
    .on('option:version', () => {
      print(`${PRODUCT} ${productVersion()}\n`);
      throw new EarlyExit(0);
    })
    .configureOutput({ writeOut: print, outputError: () => {} })
    .exitOverride((error) => {
      if (error.exitCode === 0) throw new EarlyExit(0);
      const message = error.message.replace(/^error: /, '').replaceAll('\n', ' ');
      throw new SorterError('usage', `${message} (see ${name} --help)`);
    });
}

/** For the end of `--help`. scripts/man.mjs takes the further-indented line as the meaning of the one above. */
export function examplesText(examples: readonly (readonly [command: string, meaning: string])[]): string {
  return `\nExamples:\n${examples.map(([command, meaning]) => `  ${command}\n      ${meaning}`).join('\n')}`;
}

export function parseArguments<Flags>(command: Command, args: string[]): { flags: Flags; operands: string[] } {
  command.parse(args, { from: 'user' });
  return { flags: command.opts() as Flags, operands: command.args };
}

export function parseInteger(text: string): number {
  if (!/^[-+]?\d{1,15}$/.test(text)) throw new commander.InvalidArgumentError('Expected a whole number.');
  return Number(text);
}

export function parseCount(text: string): number {
  const count = parseInteger(text);
  if (count < 0) throw new commander.InvalidArgumentError('Expected a number that is not negative.');
  return count;
}

export function parseSectorSize(text: string): number {
  const size = parseInteger(text);
  if (size <= 0 || size % 512 !== 0) throw new commander.InvalidArgumentError('Expected a multiple of 512.');
  return size;
}

/** The bytes that `-o` stands for: `63` sectors, or `32@2048` for sectors of a stated size. */
export function offsetInBytes(text: string | undefined, sectorSize = 512): number | undefined {
  if (text === undefined) return undefined;
  const match = /^(\d+|0x[\da-f]+)(?:@(\d+))?$/i.exec(text);
  const bytes = match === null ? Number.NaN : Number(match[1]) * Number(match[2] ?? sectorSize);
  if (!Number.isSafeInteger(bytes) || Number(match?.[2]) === 0) {
    throw new SorterError('usage', `-o takes a number of sectors, such as 2048 or 32@2048, not "${text}"`);
  }
  return bytes;
}

export function addSourceOptions(command: Command): Command {
  return command
    .optionsGroup('Evidence:')
    .option('-f <fstype>', 'file system type (default: probed); "list" shows them')
    .option('-i <imgtype>', 'image type (default: probed); "list" shows them')
    .option('-o <sectors>', 'where the file system starts, as 2048 or 32@2048')
    .option('--code-page <name>', 'code page of FAT short names (default: 437)');
}

/** Splits off the last operand if there is an image before it and it looks like an address. */
export function splitOperands(operands: string[], pattern: RegExp): { images: string[]; last?: string } {
  const last = operands.at(-1) ?? '';
  return operands.length > 1 && pattern.test(last) ? { images: operands.slice(0, -1), last } : { images: operands };
}
