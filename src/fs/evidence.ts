/** An image or a folder, behind one interface. */

import { SorterError } from '../base/errors.js';
import { openTimeZone } from '../base/time-zone.js';
import type { Warn } from '../base/warning.js';
import { BlockCache } from '../image/block-cache.js';
import { openImageReader } from '../image/open.js';
import { memoryReader, type Reader, slice } from '../image/reader.js';
import { chooseVolumes, driverFor, listVolumes, type Volume, type VolumeChoice } from './discovery.js';
import { FolderFileSystem } from './folder/folder.js';
import { type EvidenceLocation, FOLDER_TYPE } from './location.js';
import type { FileSystem } from './model.js';
import { RAW_TYPE, rawFileSystem, rawVolume } from './raw-space.js';
import { LARGEST_SECTOR } from './volume.js';
import { Survey } from './volume-survey.js';

export interface MountOptions {
  /** The zone in which FAT times were stored. The default is UTC. */
  timeZone?: string;
  /** The code page of FAT short names. The default is 437. */
  codePage?: string;
}

export interface Evidence {
  /** The disk's bytes. A folder has none. */
  readonly image: Reader;
  listVolumes(warn: Warn): Volume[];
  chooseVolumes(choice: VolumeChoice, warn: Warn): Volume[];
  /** Opens the parser for a volume that was chosen. */
  mount(volume: Volume, options: MountOptions, warn: Warn): FileSystem;
}

export function volumeReader(image: Reader, volume: Pick<Volume, 'offset' | 'size'>): Reader {
  return slice(image, volume.offset, volume.size);
}

export function imageEvidence(image: Reader): Evidence {
  let whole: Survey | undefined;
  const survey = (): Survey => (whole ??= new Survey(image));
  return {
    image,
    listVolumes: (warn) => listVolumes(image, warn, survey),
    chooseVolumes(choice, warn) {
      const { fileSystem, offset = 0 } = choice;
      if (fileSystem !== RAW_TYPE) return chooseVolumes(image, choice, warn, survey);
      if (offset >= image.size) throw new SorterError('usage', `-o is past the end of the image (${image.size} bytes)`);
      return [rawVolume(offset, image.size)];
    },
    mount(volume, options, warn) {
      if (volume.fileSystem === RAW_TYPE) return rawFileSystem;
      const context = { timeZone: openTimeZone(options.timeZone), codePage: options.codePage, warn };
      const bytes = volumeReader(image, volume);
      const fs = driverFor(volume.fileSystem ?? '').open(new BlockCache(bytes), context);
      fs.doubt ??= volume.note ?? undefined;
      // A partition that the image cuts short was reported with its table. Imagers often leave out the last sector.
      if (fs.size !== undefined && fs.size > volume.size + LARGEST_SECTOR) {
        warn({
          message: `the file system is cut short: ${bytes.size} of its ${fs.size} bytes are there`,
          damage: false,
        });
      }
      return fs;
    },
  };
}

function folderEvidence(folder: string): Evidence {
  const volume: Volume = {
    offset: 0,
    size: 0,
    sectorSize: 512,
    partition: null,
    fileSystem: FOLDER_TYPE,
    status: 'readable',
    note: null,
  };
  return {
    image: memoryReader(new Uint8Array()),
    listVolumes: () => [volume],
    chooseVolumes({ offset, fileSystem }) {
      if (!offset && (fileSystem ?? FOLDER_TYPE) === FOLDER_TYPE) return [volume];
      throw new SorterError('usage', `${folder} is a folder: -f and -o are for images`);
    },
    mount: (_volume, _options, warn) => new FolderFileSystem(folder, warn),
  };
}

/** Its files stay open until the thread ends. */
export function openEvidence(location: EvidenceLocation): Evidence {
  return 'folder' in location ? folderEvidence(location.folder) : imageEvidence(openImageReader(location.spec));
}
