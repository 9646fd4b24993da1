import { expected } from '../base/errors.js';
import { readBuffer } from '../base/read-buffer.js';
import { openTimeZone } from '../base/time-zone.js';
import { mainStream } from '../fs/address.js';
import { chunksOf } from '../fs/chunks.js';
import { isBadClusterMap } from '../fs/content.js';
import { LayoutReader } from '../fs/layout-reader.js';
import type { Stream } from '../fs/model.js';
import { ReadingBudget } from '../fs/reading-budget.js';
import { type Entry, isDirectory, isDot, pathOf } from '../fs/tree.js';
import { walk } from '../fs/walk.js';
import { asListed } from '../report/listing/fields.js';
import { bodyLine, longColumns, shortLine } from '../report/listing/name-lines.js';
import { examplesText, parseArguments, parseInteger, splitOperands } from './tool-command.js';
import { newVolumeTool, type ToolContext, type VolumeFlags, withFileSystem } from './volume-tool.js';

type Switch = 'a' | 'd' | 'D' | 'F' | 'h' | 'l' | 'p' | 'r' | 'u';
type Flags = VolumeFlags & Partial<Record<Switch, boolean>> & { m?: string; s?: number; z?: string };
type EntryPrinter = (entry: Entry, streams: (Stream | undefined)[]) => void;

const NO_DIGEST = '0'.repeat(32);

const EXAMPLES = examplesText([
  ['sorter fls -r -p -d disk.dd', 'every deleted name, with its whole path'],
  ['sorter fls -o 2048 -l disk.E01 64', 'the directory at address 64 of the volume at sector 2048'],
  ['sorter fls -r -m / disk.dd | mactime -y', "a timeline, by The Sleuth Kit's mactime"],
]);

export async function run(args: string[]): Promise<number> {
  const command = newVolumeTool('fls', 'List the live and deleted names in a file system.')
    .usage('[options] image [images] [address]')
    .argument('<image...>')
    .addHelpText('after', EXAMPLES)
    .optionsGroup('Which names:')
    .option('-a', 'include . and ..')
    .option('-d', 'deleted names only')
    .option('-u', 'live names only')
    .option('-D', 'directories only')
    .option('-F', 'everything but directories')
    .option('-r', 'descend into directories')
    .optionsGroup('Output:')
    .option('-p', 'print whole paths')
    .option('-l', 'add times, size, group and owner')
    .option('-m <dir>', 'print a body file for mactime, with paths under this mount point')
    .option('-h', 'with -m, add the MD5 of each file')
    .option('-s <seconds>', "subtract the clock's skew from times", parseInteger)
    .option('-z <zone>', 'time zone to print in, and that FAT times were stored in (default: UTC)');
  // Of two opposite flags the later wins.
  for (const [flag, opposite] of ['du', 'ud', 'DF', 'FD']) {
    command.on(`option:${flag}`, () => command.setOptionValue(opposite, false));
  }
  const { flags, operands } = parseArguments<Flags>(command, args);
  const { images, last } = splitOperands(operands, /^\d+(-\d+){0,2}$/);
  const start = last === undefined ? undefined : Number.parseInt(last, 10);

  return withFileSystem(images, { ...flags, timeZone: flags.z }, async (context) => {
    const print = flags.m === undefined ? listingPrinter(context, flags) : await bodyPrinter(context, flags.m, flags);
    const options = { start, recursive: flags.r === true, deletedOrphans: !flags.u, warn: context.warn };
    const showsTimes = flags.l || flags.m !== undefined;
    for (const entry of walk(context.fs, options)) {
      if (showsTimes) entry.metadata &&= asListed(context.fs, entry.metadata);
      if (isWanted(entry, flags)) print(entry, listedStreams(entry, flags));
    }
  });
}

function isWanted({ name, metadata }: Entry, flags: Flags): boolean {
  if (name.allocated ? flags.d : flags.u) return false;
  return !(isDirectory(metadata) ? flags.F : flags.D);
}

/** One item for each line. Without -a, the named streams of `.` still show: the root's have no other name. */
function listedStreams({ name, metadata }: Entry, flags: Flags): (Stream | undefined)[] {
  const streams = metadata?.streams ?? [];
  if (flags.a || !isDot(name)) return streams.length > 0 ? streams : [undefined];
  return name.text === '.' ? streams.filter((stream) => stream.role === 'data' && stream.name !== '') : [];
}

function listingPrinter({ fs, output }: ToolContext, flags: Flags): EntryPrinter {
  // With parents filtered out, depth marks would say nothing.
  const fullPath = Boolean(flags.p || flags.d || flags.F);
  const clock = { zone: openTimeZone(flags.z), skew: flags.s ?? 0, accessIsDate: fs.traits.accessIsDate === true };
  return (entry, streams) => {
    for (const stream of streams) {
      output.text(`${shortLine(entry, stream, fullPath)}${flags.l ? longColumns(entry, stream, clock) : ''}\n`);
    }
  };
}

async function bodyPrinter(context: ToolContext, prefix: string, flags: Flags): Promise<EntryPrinter> {
  const { fs, output } = context;
  const md5Of = flags.h ? await streamHasher(context) : () => '0';
  const options = { mountPoint: prefix.endsWith('/') ? prefix : `${prefix}/`, skew: flags.s ?? 0 };
  return (entry, streams) => {
    const { name, metadata, parent } = entry;
    const attribute = metadata && (flags.a || !isDot(name)) && fs.nameAttribute?.(metadata, name, parent.address);
    const main = metadata === null ? undefined : mainStream(metadata);
    const mainDigest = md5Of(entry, main);
    if (attribute) output.text(`${bodyLine(entry, attribute, { ...options, md5: mainDigest })}\n`);
    for (const stream of streams) {
      const md5 = stream === main ? mainDigest : md5Of(entry, stream);
      output.text(`${bodyLine(entry, stream, { ...options, md5 })}\n`);
    }
  };
}

async function streamHasher({ fs, volume, warn }: ToolContext): Promise<(entry: Entry, stream?: Stream) => string> {
  const { hasherFactory } = await import('../base/hashers.js');
  const newHasher = await hasherFactory('md5');
  const buffer = readBuffer(1 << 20);
  const budget = new ReadingBudget(volume.size);
  return (entry, stream) => {
    if (fs.traits.hashesOrphanDirectory && entry.name.address === fs.orphanAddress) return newHasher().digest('hex');
    if (stream === undefined || entry.metadata?.kind === 'block-device') return NO_DIGEST;
    if (isDot(entry.name) && !fs.traits.hashesDots) return NO_DIGEST;
    try {
      const layout = stream.layout();
      if ((layout.integrity === 'absent' && layout.size > 0) || isBadClusterMap(entry, stream)) return NO_DIGEST;
      const refusal = budget.refusalOf(layout.runs, layout.size);
      if (refusal !== undefined) {
        warn({ message: `${pathOf(entry)} has no MD5: ${refusal}`, damage: false });
        return NO_DIGEST;
      }
      const hasher = newHasher();
      for (const chunk of chunksOf(new LayoutReader(volume, layout.runs, layout.size), buffer)) hasher.update(chunk);
      return hasher.digest('hex');
    } catch (error) {
      warn({ message: `${pathOf(entry)} has no MD5: ${expected(error).message}`, damage: entry.name.allocated });
      return NO_DIGEST;
    }
  };
}
