/** Which volumes a run reads. */
import { expected } from '../base/errors.js';
import type { Warn } from '../base/warning.js';
import type { VolumeChoice } from './discovery.js';
import type { Evidence } from './evidence.js';
import { onlyVolume } from './only-volume.js';
import { RAW_TYPE, spaceOutside } from './raw-space.js';
import type { Volume } from './volume.js';

export interface VolumeRequest extends VolumeChoice {
  /** The space outside file systems is wanted too. */
  carve?: boolean;
  /** An address means something in one volume only. */
  startAddress?: number;
}

export interface PlannedVolume extends Volume {
  label: string | null;
  sorted: boolean;
}

/** For carving: where no file system can be read, the space itself. `onRaw` hears why. */
export function chooseOrRaw(
  evidence: Evidence,
  choice: VolumeChoice,
  warn: Warn,
  onRaw?: (reason: string) => void,
): Volume[] {
  try {
    return evidence.chooseVolumes(choice, warn);
  } catch (error) {
    const { code, message } = expected(error);
    if (code !== 'usage' || choice.fileSystem !== undefined) throw error;
    onRaw?.(message);
    return evidence.chooseVolumes({ ...choice, fileSystem: RAW_TYPE }, warn);
  }
}

/** The disk's volumes in order, with those to sort marked. Labels are known only once they are opened. */
export function planVolumes(evidence: Evidence, request: VolumeRequest, warn: Warn): PlannedVolume[] {
  const isWholeDisk = request.offset === undefined && request.fileSystem !== RAW_TYPE;
  // Choosing gives the same warnings again.
  const all = isWholeDisk ? evidence.listVolumes(() => {}) : [];
  const onRaw = (reason: string): void =>
    warn({
      message: `${reason}; the space is only carved`,
      damage: all.some(({ status }) => status === 'unsupported'),
    });
  let chosen = request.carve ? chooseOrRaw(evidence, request, warn, onRaw) : evidence.chooseVolumes(request, warn);
  if (request.startAddress !== undefined) onlyVolume(chosen);
  if (request.carve && isWholeDisk) {
    chosen = [...chosen.filter(({ fileSystem }) => fileSystem !== RAW_TYPE), ...spaceOutside(all, evidence.image.size)];
  }
  const isChosen = (volume: Volume): boolean =>
    chosen.some((other) => other.offset === volume.offset && other.fileSystem === volume.fileSystem);
  return [...chosen, ...all.filter((volume) => !isChosen(volume))]
    .map((volume) => ({ ...volume, label: null, sorted: chosen.includes(volume) }))
    .sort((a, b) => a.offset - b.offset);
}
