import { SorterError } from '../base/errors.js';
import type { FileSystem, Metadata, Stream } from './model.js';
import { metadataAt } from './walk.js';

/** An address as fls prints it: `29`, or on NTFS `29-128` and `29-128-3`. */
interface StreamAddress {
  metadata: number;
  type?: number;
  id?: number;
}

function parseAddress(text: string): StreamAddress | null {
  const match = /^(\d{1,15})(?:-(\d{1,10})(?:-(\d{1,10}))?)?$/.exec(text);
  if (match === null) return null;
  const [metadata, type, id] = match.slice(1).map((part) => (part === undefined ? undefined : Number(part)));
  return { metadata: metadata ?? 0, type, id };
}

export function findStream(fs: FileSystem, text: string): { metadata: Metadata; stream: Stream } {
  const address = parseAddress(text);
  if (address === null) throw new SorterError('usage', `"${text}" is not an address such as 29 or 29-128-3`);
  const metadata = metadataAt(fs, address.metadata);
  const stream =
    address.type === undefined
      ? mainStream(metadata)
      : (metadata.streams.find(({ addressSuffix }) => addressSuffix === `-${address.type}-${address.id}`) ??
        fs.attribute?.(metadata, address.type, address.id));
  if (stream !== undefined) return { metadata, stream };
  const others = metadata.streams.map(({ addressSuffix }) => `${metadata.address}${addressSuffix}`).join(', ');
  throw new SorterError('usage', `there is no stream at ${text}${others === '' ? '' : `; it has ${others}`}`);
}

export function mainStream({ streams }: Metadata): Stream | undefined {
  return streams.find(({ name }) => name === '') ?? streams.find(({ role }) => role === 'data');
}
