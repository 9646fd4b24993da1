import { SorterError } from '../base/errors.js';
import type { Warn } from '../base/warning.js';
import { imageTypeNames, locateImage, openImageReader } from '../image/open.js';
import { type Reader, slice } from '../image/reader.js';
import { MAX_TABLE_DEPTH } from '../limits/volume.js';
import { blankness } from '../volume/blank.js';
import { byStart, overlapWarnings, overrunWarnings } from '../volume/coverage.js';
import { foreignFormat } from '../volume/foreign-formats.js';
import { type PartitionTable, partitionsOf, type Scheme } from '../volume/model.js';
import { nativeTrace } from '../volume/native-traces.js';
import { RationedReader } from '../volume/rationed-reader.js';
import { readTable } from '../volume/table.js';
import { type ListingOptions, tableListing } from '../volume/table-listing.js';
import { describeUnknown } from '../volume/unknown-data.js';
import { print, printDiagnostic, WarningPrinter } from './output.js';
import { examplesText, newCommand, offsetInBytes, parseArguments, parseSectorSize } from './tool-command.js';

type Switch = 'a' | 'A' | 'B' | 'm' | 'M' | 'r' | 'v';
type Flags = Partial<Record<Switch, boolean>> & { t?: string; i?: string; o?: string; b?: number };

const SCHEMES: readonly Scheme[] = ['dos', 'gpt'];
const SCHEMES_NOT_READ = ['mac', 'bsd', 'sun'];

const EXAMPLES = examplesText([
  ['sorter mmls disk.E01', 'the whole layout: partitions, tables and unallocated space'],
  ['sorter mmls -a -B /dev/sdb', 'only the partitions, with their sizes'],
]);

function parseFlags(args: string[]): { flags: Flags; operands: string[] } {
  const command = newCommand('sorter mmls', 'List the partitions of a disk, its tables and the space between them.')
    .usage('[options] image [images]')
    .argument('[image...]')
    .addHelpText('after', EXAMPLES)
    .option('-v', 'say on standard error what was opened')
    .optionsGroup('Evidence:')
    .option('-t <vstype>', 'table type (default: probed); "list" shows them')
    .option('-i <imgtype>', 'image type (default: probed); "list" shows them')
    .option('-o <sectors>', 'where the table starts, as 2048 or 32@2048')
    .option('-b <bytes>', 'sector size (default: probed, and 512 for -o)', parseSectorSize)
    .optionsGroup('Output:')
    .option('-B', 'add a column of rounded sizes')
    .option('-r', 'also list the tables inside partitions')
    .option('-a', 'show partitions')
    .option('-A', 'show unallocated space')
    .option('-m', 'show the tables and extended partitions')
    .option('-M', 'hide the tables and extended partitions');
  return parseArguments<Flags>(command, args);
}

function schemeNamed(name: string | undefined): Scheme | undefined {
  const scheme = SCHEMES.find((candidate) => candidate === name);
  if (name === undefined || scheme !== undefined) return scheme;
  const choices = `the types are ${SCHEMES.join(', ')}`;
  throw SCHEMES_NOT_READ.includes(name)
    ? new SorterError('unsupported', `partition tables of type ${name} are not read; ${choices}`)
    : new SorterError('usage', `unknown partition table type "${name}"; ${choices}`);
}

function listingOptions({ a, A, m, M, B }: Flags): ListingOptions {
  const isAll = !a && !A && !m;
  // -M implies the other two kinds unless one of them is named, and gives way to -m.
  const showsData = isAll || (M === true && !a && !A);
  return { allocated: a ?? showsData, unallocated: A ?? showsData, meta: m ?? (isAll && !M), sizes: B === true };
}

function noTable(disk: Reader, flags: Flags): SorterError {
  const where = flags.o === undefined ? '' : ` at -o ${flags.o}`;
  if (disk.size === 0) return new SorterError('usage', `-o ${flags.o} is past the end of the image`);
  const other = readTable(disk, { sectorSize: flags.b });
  if (other !== null) return new SorterError('usage', `no ${flags.t} partition table${where}: give -t ${other.scheme}`);
  const foreign = foreignFormat(disk);
  const native = nativeTrace(disk);
  const known = foreign ? `${foreign.name}, which is not read` : native && `a bare ${native.name} file system`;
  return new SorterError(
    'usage',
    `no partition table${where}: found ${known ?? blankness(disk) ?? describeUnknown(disk)}`,
  );
}

class TablePrinter {
  private readonly printed = new Set<number>();

  constructor(
    private readonly image: RationedReader,
    private readonly flags: Flags,
    private readonly warn: Warn,
  ) {}

  print(table: PartitionTable, offset: number, size: number, depth: number): void {
    this.printed.add(offset);
    const options = listingOptions(this.flags);
    print((depth === 0 ? '' : '\n\n') + tableListing(table, offset, size, options));
    const remarks = [...table.warnings, ...overlapWarnings(table), ...overrunWarnings(table, this.image.size - offset)];
    for (const warning of remarks) this.warn(warning);
    if (!this.flags.r || !options.allocated) return;

    for (const { start, length } of byStart(partitionsOf(table))) {
      const innerOffset = offset + start * table.sectorSize;
      const inner = slice(this.image, innerOffset, length * table.sectorSize);
      const nested = this.printed.has(innerOffset) ? null : readTable(inner, { sectorSize: this.flags.b });
      if (nested === null) continue;
      if (depth + 1 < MAX_TABLE_DEPTH && !this.image.isSpent) {
        this.print(nested, innerOffset, inner.size, depth + 1);
      } else {
        this.warn({ message: 'tables are nested too deep, or are too many: some are not listed', damage: true });
        return;
      }
    }
  }
}

export async function run(args: string[]): Promise<number> {
  const { flags, operands } = parseFlags(args);
  if (flags.t === 'list' || flags.i === 'list') {
    print(`${(flags.t === 'list' ? SCHEMES : imageTypeNames()).join('\n')}\n`);
    return 0;
  }
  if (operands.length === 0) throw new SorterError('usage', 'no image was given (see sorter mmls --help)');
  const scheme = schemeNamed(flags.t);
  const offset = offsetInBytes(flags.o, flags.b) ?? 0;
  const spec = locateImage(operands, flags.i);
  const warnings = new WarningPrinter();
  for (const message of spec.warnings ?? []) warnings.warn({ message, damage: false });

  const image = openImageReader(spec);
  try {
    if (flags.v) printDiagnostic(`${spec.format} image of ${image.size} bytes; segments: ${spec.segments.length}`);
    const disk = slice(image, offset);
    const table = readTable(disk, { scheme, sectorSize: flags.b });
    if (table === null) throw noTable(disk, flags);
    new TablePrinter(new RationedReader(image), flags, warnings.warn).print(table, offset, disk.size, 0);
  } finally {
    image.close();
  }
  return warnings.exitStatus;
}
