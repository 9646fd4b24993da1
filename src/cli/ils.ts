import { hostname } from 'node:os';
import { basename } from 'node:path';
import { SorterError } from '../base/errors.js';
import type { FileSystem, Metadata, MetadataScan } from '../fs/model.js';
import { metadataAt, namedAddresses } from '../fs/walk.js';
import { asListed } from '../report/listing/fields.js';
import {
  METADATA_BODY_HEADER,
  metadataBodyLine,
  metadataHeader,
  metadataLine,
} from '../report/listing/metadata-lines.js';
import { examplesText, parseArguments, parseInteger, splitOperands } from './tool-command.js';
import { newVolumeTool, type VolumeFlags, withFileSystem } from './volume-tool.js';

type Flags = VolumeFlags & Partial<Record<'m' | 'O' | 'p', boolean>> & { s?: number };

/** Three pairs of opposites. Where neither of a pair is asked for, both are listed. */
type Selection = Record<'allocated' | 'unallocated' | 'linked' | 'unlinked' | 'used' | 'unused', boolean>;

const SELECTORS: [flag: string, help: string, change: Partial<Selection>][] = [
  ['e', 'everything', { allocated: true, unallocated: true, used: false }],
  ['r', 'deleted files (the default)', { allocated: false, unallocated: true, used: true }],
  ['O', 'files deleted while they were still open (ext)', { allocated: true, unallocated: false, unlinked: true }],
  ['p', 'deleted files that have no name', { allocated: false, unallocated: true }],
  ['a', 'allocated', { allocated: true, unallocated: false }],
  ['A', 'unallocated', { unallocated: true }],
  ['l', 'with links', { linked: true }],
  ['L', 'without links', { unlinked: true }],
  ['z', 'never used', { unused: true }],
  ['Z', 'used', { used: true }],
];

const EXAMPLES = examplesText([
  ['sorter ils disk.dd', 'the metadata of deleted files'],
  ['sorter ils -o 2048 -e disk.E01 0-100', 'addresses 0 to 100 of the volume at sector 2048, in use or not'],
]);

export async function run(args: string[]): Promise<number> {
  const command = newVolumeTool('ils', 'List inodes, MFT records or FAT entries. By default, those of deleted files.')
    .usage('[options] image [images] [first[-last]]')
    .argument('<image...>')
    .addHelpText('after', EXAMPLES)
    .optionsGroup('Output:')
    .option('-m', 'print a body file for mactime')
    .option('-s <seconds>', "subtract the clock's skew from times", parseInteger)
    .optionsGroup('Which entries:');
  const selection: Selection = {
    allocated: false,
    unallocated: true,
    linked: false,
    unlinked: false,
    used: true,
    unused: false,
  };
  for (const [flag, help, change] of SELECTORS) {
    command.option(`-${flag}`, help).on(`option:${flag}`, () => Object.assign(selection, change));
  }
  const { flags, operands } = parseArguments<Flags>(command, args);
  const { images, last: range } = splitOperands(operands, /^\d+(-\d+)?$/);

  return withFileSystem(images, flags, ({ fs, output, warn }) => {
    if (flags.O && !fs.traits.keepsOpenFiles) throw new SorterError('usage', `-O works on ext, not on ${fs.type}`);
    const named = flags.p ? namedAddresses(fs, warn) : undefined;
    const skew = flags.s ?? 0;
    output.text(flags.m ? METADATA_BODY_HEADER : metadataHeader(hostname(), Math.floor(Date.now() / 1000)));
    for (const found of selectedMetadata(fs, selection, range)) {
      const metadata = asListed(fs, found);
      // The bad-block inode too is allocated and has no links, but was never a file.
      if (flags.O && metadata.kind === 'unknown') continue;
      if (named?.has(metadata.address)) continue;
      output.text(
        `${flags.m ? metadataBodyLine(metadata, basename(images[0]), skew) : metadataLine(metadata, skew)}\n`,
      );
    }
  });
}

function* selectedMetadata(fs: FileSystem, selection: Selection, range: string | undefined): Generator<Metadata> {
  const [first = fs.firstAddress, last = range === undefined ? fs.orphanAddress : first] =
    range?.split('-').map(Number) ?? [];
  if (first > last || first > fs.orphanAddress) {
    throw new SorterError(
      'usage',
      `there is no range ${range}: this file system has ${fs.firstAddress} to ${fs.orphanAddress}`,
    );
  }
  const fits = (fact: boolean, yes: boolean, no: boolean): boolean => yes === no || fact === yes;
  const isSelected = ({ links, used }: Metadata): boolean =>
    fits(links > 0, selection.linked, selection.unlinked) && fits(used, selection.used, selection.unused);
  const scan: MetadataScan = {
    first: Math.max(first, fs.firstAddress),
    last: Math.min(last, fs.orphanAddress - 1),
    allocated: selection.allocated,
    unallocated: selection.unallocated,
    unused: fits(false, selection.used, selection.unused),
  };
  for (const metadata of fs.scan(scan)) if (isSelected(metadata)) yield metadata;
  const orphanDirectory = metadataAt(fs, fs.orphanAddress);
  if (last >= fs.orphanAddress && selection.allocated && isSelected(orphanDirectory)) yield orphanDirectory;
}
