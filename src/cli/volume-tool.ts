/** What fls, icat and ils share: the flags that pick one file system, and opening it. */

import type { Command } from 'commander';
import type { Warn } from '../base/warning.js';
import { openEvidence, volumeReader } from '../fs/evidence.js';
import { locateEvidence } from '../fs/location.js';
import type { FileSystem } from '../fs/model.js';
import { onlyVolume } from '../fs/only-volume.js';
import { chooseOrRaw } from '../fs/volume-plan.js';
import type { Reader } from '../image/reader.js';
import { Output, printDiagnostic, WarningPrinter } from './output.js';
import { addSourceOptions, newCommand, offsetInBytes, parseSectorSize } from './tool-command.js';

export interface VolumeFlags {
  f?: string;
  i?: string;
  o?: string;
  b?: number;
  v?: boolean;
  codePage?: string;
}

export interface ToolContext {
  fs: FileSystem;
  volume: Reader;
  output: Output;
  warn: Warn;
}

export function newVolumeTool(name: string, description: string): Command {
  const command = newCommand(`sorter ${name}`, description).option('-v', 'say on standard error what was opened');
  return addSourceOptions(command).option(
    '-b <bytes>',
    'sector size that -o counts in (default: 512)',
    parseSectorSize,
  );
}

/** Runs a tool on the file system that the flags pick, and returns the exit status. */
export async function withFileSystem(
  images: string[],
  flags: VolumeFlags & { timeZone?: string; mayBeRaw?: boolean },
  tool: (context: ToolContext) => void | Promise<void>,
): Promise<number> {
  // The default pool is too small to serve a directory block, and a buffer of its own for each is dear.
  Buffer.poolSize = 128 * 1024;
  const warnings = new WarningPrinter();
  const { warn } = warnings;
  const location = locateEvidence(images, flags.i);
  for (const message of ('spec' in location && location.spec.warnings) || []) warn({ message, damage: false });
  const evidence = openEvidence(location);
  const output = new Output();
  try {
    const choice = { fileSystem: flags.f, offset: offsetInBytes(flags.o, flags.b), sectorSize: flags.b };
    const volume = onlyVolume(
      flags.mayBeRaw ? chooseOrRaw(evidence, choice, warn) : evidence.chooseVolumes(choice, warn),
      flags.b,
    );
    const fs = evidence.mount(volume, flags, warn);
    if (flags.v) printDiagnostic(`${fs.type} at byte ${volume.offset}, with blocks of ${fs.blockSize} bytes`);
    await tool({ fs, volume: volumeReader(evidence.image, volume), output, warn });
  } finally {
    output.flush();
  }
  return warnings.exitStatus;
}
