import type { ICommonTagsResult } from 'music-metadata';
import { messageOf } from '../base/errors.js';
import { type Reader, readUpTo } from '../image/reader.js';
import { checkTagsWhole } from './audio-headers.js';
import { attempt, type Fact, found, unreadable } from './fact.js';

export interface AudioTags {
  title?: string;
  artist?: string;
  albumArtist?: string;
  album?: string;
  composer?: string;
  genre?: string;
  comment?: string;
  year?: number;
  track?: number;
  disc?: number;
}

export const AUDIO_TAGS: readonly (keyof AudioTags)[] = [
  'title',
  'artist',
  'albumArtist',
  'album',
  'composer',
  'genre',
  'comment',
  'year',
  'track',
  'disc',
];

/** How a format starts, and an extension that picks its parser. The file's own extension may lie. */
const FORMATS: [RegExp, string][] = [
  [/^ID3[\x02-\x04]|^\xff[\xe2\xe3\xf0-\xf5\xf8-\xfd]/, 'mp3'],
  [/^fLaC/, 'flac'],
  [/^OggS/, 'ogg'],
  [/^RIFF.{4}WAVE/s, 'wav'],
  [/^FORM.{4}AIF[FC]/s, 'aiff'],
  [/^.{4}ftyp(?!hei|hev|mif|msf|avi|crx)/s, 'm4a'],
  [/^\x30\x26\xb2\x75\x8e\x66/, 'wma'],
  [/^\x1a\x45\xdf\xa3/, 'mka'],
  [/^MAC [\0-\xff][\x0e\x0f]/, 'ape'],
  [/^wvpk/, 'wv'],
  [/^MPCK|^MP\+[\x07\x17]/, 'mpc'],
  [/^DSD \x1c/, 'dsf'],
  [/^FRM8/, 'dff'],
];

/** ID3, Vorbis, MP4, APE, RIFF and Windows Media tags, under common names. */
export async function readAudioTags(reader: Reader): Promise<Fact<AudioTags>> {
  const format = attempt(() => found(formatOf(reader)));
  if (format.state !== 'found') return format;
  const [{ parseFromTokenizer }, { ReaderTokenizer }] = await Promise.all([
    import('music-metadata'),
    import('./reader-tokenizer.js'),
  ]);
  const tokenizer = new ReaderTokenizer(reader, format.value);
  let tags: AudioTags = {};
  let damage: string | undefined;
  try {
    // The observer keeps what was read before a failure.
    const observer = ({ metadata }: { metadata: { common: ICommonTagsResult } }): void => {
      tags = tagsOf(metadata.common);
    };
    tags = tagsOf((await parseFromTokenizer(tokenizer, { skipCovers: true, observer })).common);
    checkTagsWhole(reader, format.value);
  } catch (error) {
    damage = messageOf(error);
  }
  damage = tokenizer.failure ?? damage;
  if (Object.keys(tags).length > 0) return found(tags, damage && `audio tags: ${damage}`);
  return damage === undefined ? found<AudioTags>(null) : unreadable(`audio tags: ${damage}`);
}

function formatOf(reader: Reader): string | undefined {
  const head = readUpTo(reader, 0, 16).toString('latin1');
  return FORMATS.find(([start]) => start.test(head))?.[1];
}

function tagsOf(common: ICommonTagsResult): AudioTags {
  const tags = {
    title: common.title,
    artist: common.artists?.join('; ') ?? common.artist,
    albumArtist: common.albumartist,
    album: common.album,
    composer: common.composer?.join('; '),
    genre: common.genre?.join('; '),
    comment: [...new Set(common.comment?.map(({ text }) => text).filter(Boolean))].join('; '),
    year: common.year,
    track: common.track.no,
    disc: common.disk.no,
  };
  return Object.fromEntries(Object.entries(tags).filter(([, value]) => value));
}
