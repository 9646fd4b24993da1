import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { accessSync, closeSync, constants, openSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Readable } from 'node:stream';
import { decodeByteName } from '../../base/byte-names.js';
import { errnoOf, messageOf, systemError } from '../../base/errors.js';
import { joinNotes } from '../../base/notes.js';
import { MAX_PROGRAM_OUTPUT } from '../../limits/actions.js';
import type { ProgramResult } from '../../record/action-results.js';

export interface Invocation {
  command: readonly string[];
  /** A file for standard input. */
  input: string | undefined;
  timeoutSeconds: number;
  /** Whether what it starts may outlive it, as a server that a `before` command starts must. */
  mayLeaveChildren: boolean;
}

const IS_WINDOWS = process.platform === 'win32';
/** How long output may take to arrive after the program has ended, while something else holds its pipes open. */
const LAST_OUTPUT_MILLISECONDS = 250;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Starts programs, each in a process group of its own, so that it can be ended with all that it started. */
export class Programs {
  private readonly running = new Map<ChildProcess, () => void>();

  readonly endAll = (): void => {
    for (const end of this.running.values()) end();
  };

  async run({ command, input, timeoutSeconds, mayLeaveChildren }: Invocation): Promise<ProgramResult> {
    const stdin = input === undefined ? 'ignore' : openInput(input);
    let child: ChildProcess;
    try {
      child = spawn(command[0], command.slice(1), {
        stdio: [stdin, 'pipe', 'pipe'],
        detached: !IS_WINDOWS,
        windowsHide: true,
      });
    } catch (error) {
      return notStarted(error);
    } finally {
      if (stdin !== 'ignore') closeSync(stdin);
    }
    if (child.pid === undefined) return notStarted(await new Promise((resolve) => child.once('error', resolve)));
    const outputs = [child.stdout, child.stderr].map((stream) => new Capture(stream as Readable));
    const stopListening = (): void => {
      for (const output of outputs) output.close();
    };
    const end = (): void => {
      endGroup(child);
      stopListening();
    };
    let isLate = false;
    let timer = setTimeout(
      () => {
        isLate = true;
        end();
      },
      Math.min(timeoutSeconds * 1000, LONGEST_TIMER),
    );
    child.once('exit', () => {
      if (!mayLeaveChildren) return;
      clearTimeout(timer);
      timer = setTimeout(stopListening, LAST_OUTPUT_MILLISECONDS);
    });
    if (this.running.size === 0) process.on('exit', this.endAll);
    this.running.set(child, end);
    await new Promise((resolve) => child.once('close', resolve));
    clearTimeout(timer);
    if (!mayLeaveChildren) endGroup(child);
    this.running.delete(child);
    if (this.running.size === 0) process.off('exit', this.endAll);
    return resultOf(child, outputs, isLate ? `it was ended after ${timeoutSeconds} s` : undefined);
  }
}

/** Keeps the start of an output, and reads the rest so that the program is not held up. */
class Capture {
  isCut = false;
  private bytes = Buffer.alloc(0);

  constructor(private readonly stream: Readable) {
    stream.on('data', (chunk: Buffer) => {
      const room = MAX_PROGRAM_OUTPUT - this.bytes.length;
      if (room > 0) this.bytes = Buffer.concat([this.bytes, chunk.subarray(0, room)]);
      if (chunk.length > room) this.isCut = true;
    });
  }

  get text(): string {
    return decodeByteName(this.bytes, 0, this.bytes.length);
  }

  close(): void {
    this.stream.destroy();
  }
}

function resultOf(
  { exitCode, signalCode }: ChildProcess,
  outputs: Capture[],
  lateness: string | undefined,
): ProgramResult {
  const [stdout, stderr] = outputs.map(({ text }) => text);
  const ending = lateness ?? (signalCode === null ? undefined : `it was ended by ${signalCode}`);
  const note = joinNotes(
    ending,
    outputs.some(({ isCut }) => isCut) ? `its output is cut at ${MAX_PROGRAM_OUTPUT} bytes` : undefined,
  );
  return {
    status: lateness !== undefined ? 'timeout' : exitCode === 0 ? 'ok' : 'failed',
    ...(ending === undefined && exitCode !== null && { exitCode }),
    ...(stdout && { stdout }),
    ...(stderr && { stderr }),
    ...(note && { note }),
  };
}

function openInput(path: string): number {
  try {
    return openSync(path, 'r');
  } catch (error) {
    throw systemError('output', `read ${path}`, error);
  }
}

function notStarted(error: unknown): ProgramResult {
  return { status: 'failed', note: `it could not be started: ${errnoOf(error) ?? messageOf(error)}` };
}

function endGroup(child: ChildProcess): void {
  if (IS_WINDOWS) {
    if (child.exitCode === null) spawnSync('taskkill', ['/pid', String(child.pid), '/t', '/f'], { windowsHide: true });
    return;
  }
  try {
    process.kill(-(child.pid as number), 'SIGKILL');
  } catch {
    // Nothing of it is left.
  }
}

/** Looks where the system would. */
export function isInstalled(program: string): boolean {
  const hasFolder = program.includes('/') || (IS_WINDOWS && program.includes('\\'));
  const folders = hasFolder
    ? ['']
    : [...(IS_WINDOWS ? ['.'] : []), ...(process.env.PATH ?? '/usr/bin:/bin').split(delimiter)];
  const endings = IS_WINDOWS ? ['', '.exe', '.com'] : [''];
  return folders.some((folder) => endings.some((ending) => isExecutable(join(folder, program + ending))));
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
