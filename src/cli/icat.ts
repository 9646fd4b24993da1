import { expected, SorterError } from '../base/errors.js';
import { readBuffer } from '../base/read-buffer.js';
import { chunksOf } from '../fs/chunks.js';
import { ContentLocator } from '../fs/content.js';
import type { Layout, Run } from '../fs/layout.js';
import { LayoutReader, totalLength } from '../fs/layout-reader.js';
import type { Metadata, Stream } from '../fs/model.js';
import { contentAt, isCarvedAddress, splitAddress } from '../recover/content-at.js';
import { examplesText, parseArguments, splitOperands } from './tool-command.js';
import { newVolumeTool, type VolumeFlags, withFileSystem } from './volume-tool.js';

type Flags = VolumeFlags & Partial<Record<'h' | 's' | 'r' | 'R', boolean>>;

const EXAMPLES = examplesText([
  ['sorter icat disk.dd 517 > budget.png', 'the file at an address that fls or a record gives'],
  [
    'sorter icat -o 2048 disk.E01 39-128-3+0 > member.jpg',
    'the first member of an archive, on the volume at sector 2048',
  ],
]);

export async function run(args: string[]): Promise<number> {
  const command = newVolumeTool('icat', "Copy a file's content to standard output.")
    .usage('[options] image [images] address')
    .argument('<image...>')
    .addHelpText('after', EXAMPLES)
    .optionsGroup('Content:')
    .option('-h', 'leave out the holes of a sparse file')
    .option('-s', 'add the slack after the end of the file')
    .option('-r', 'recover a deleted file (always done)')
    .option('-R', 'recover a deleted file, and say nothing of what is lost');
  const { flags, operands } = parseArguments<Flags>(command, args);
  const { images, last: address } = splitOperands(operands, /./);
  if (address === undefined)
    throw new SorterError('usage', 'icat needs an image and an address, as fls or a record gives it');

  const { outer, inner } = splitAddress(address);

  return withFileSystem(
    images,
    { ...flags, mayBeRaw: isCarvedAddress(outer) },
    async ({ fs, volume, output, warn }) => {
      const { layout, deleted, owner } = await contentAt(
        fs,
        volume,
        new ContentLocator(fs, !fs.traits.searchesFreeSpace),
        outer,
      );
      const report = (problem: string, damage: boolean): void => {
        if (!deleted || !flags.R) warn({ message: problem, damage });
      };
      if (layout.integrity === 'absent' && layout.size > 0) {
        throw new SorterError('unsupported', `${outer} has no content on this disk: ${layout.note}`);
      }
      if (layout.integrity !== 'intact') report(`${outer} is ${layout.integrity}: ${layout.note}`, false);
      if (inner !== '') {
        const { memberChunks } = await import('../recover/containers/member-at.js');
        for await (const chunk of memberChunks(new LayoutReader(volume, layout.runs, layout.size), inner))
          output.bytes(chunk);
        return;
      }
      if (owner !== undefined && isEmptyBadClusterMap(owner.metadata, owner.stream, layout)) return;
      const { runs, size } = selectedRuns(
        flags.h && !flags.s && fs.traits.unwrittenIsHole ? withUnwrittenAsHoles(layout, fs.blockSize) : layout,
        flags,
      );
      let copied = 0;
      try {
        for (const chunk of chunksOf(new LayoutReader(volume, runs, size), readBuffer(1 << 20))) {
          output.bytes(chunk);
          copied += chunk.length;
        }
      } catch (error) {
        report(`${address} stops after ${copied} of ${size} bytes: ${expected(error).message}`, !deleted);
      }
    },
  );
}

/** With no bad clusters, `$BadClus:$Bad` is one hole as long as the volume. */
function isEmptyBadClusterMap({ ownName }: Metadata, { name }: Stream, { runs }: Layout): boolean {
  return ownName === '$BadClus' && name === '$Bad' && runs.every(({ kind }) => kind === 'hole');
}

/** For -h, the whole clusters after an NTFS file's initialised size are holes too. */
function withUnwrittenAsHoles(layout: Layout, blockSize: number): Layout {
  const runs = layout.runs.flatMap((run): Run[] => {
    if (run.kind !== 'unwritten') return [run];
    const head = Math.min(run.length, (blockSize - (run.offset % blockSize)) % blockSize);
    return [
      { ...run, length: head },
      { kind: 'hole', length: run.length - head },
    ];
  });
  return { ...layout, runs };
}

function selectedRuns(layout: Layout, flags: Flags): { runs: Run[]; size: number } {
  // With -s the examiner wants what is on the disk, so space that was never written is read too.
  const runs = flags.s
    ? layout.runs.map((run): Run => (run.kind === 'unwritten' ? { ...run, kind: 'data' } : run))
    : layout.runs;
  const size = flags.s ? Math.max(layout.size, totalLength(runs)) : layout.size;
  if (!flags.h) return { runs, size };
  let position = 0;
  let omitted = 0;
  for (const run of runs) {
    if (run.kind === 'hole') omitted += Math.max(0, Math.min(run.length, size - position));
    position += run.length;
  }
  return { runs: runs.filter((run) => run.kind !== 'hole'), size: size - omitted };
}
