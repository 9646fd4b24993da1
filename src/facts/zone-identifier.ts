import { decodeText } from '../base/text-decoding.js';
import { type Reader, readExact } from '../image/reader.js';
import { MAX_ZONE_IDENTIFIER } from '../limits/facts.js';
import { attempt, type Fact, found, NONE, unreadable } from './fact.js';

/** Where Windows noted that a file came from. */
export interface Download {
  /** 0 this computer, 1 intranet, 2 trusted sites, 3 Internet, 4 restricted sites. */
  zone?: number;
  url?: string;
  /** The page that linked to it, or the archive that it was unpacked from. */
  referrer?: string;
  /** Of `url`, or else of `referrer`, in lower case. */
  host?: string;
}

export const DOWNLOAD_FIELDS: readonly (keyof Download)[] = ['zone', 'url', 'referrer', 'host'];

/** Reads the content of a `Zone.Identifier` stream. */
export function readZoneIdentifier(stream: Reader): Fact<Download> {
  if (stream.size === 0) return NONE;
  if (stream.size > MAX_ZONE_IDENTIFIER) {
    return unreadable(`Zone.Identifier has ${stream.size} bytes, expected at most ${MAX_ZONE_IDENTIFIER}`);
  }
  return attempt(() => {
    const values = zoneTransfer(decodeText(readExact(stream, 0, stream.size, 'Zone.Identifier')));
    if (values === null) return unreadable('Zone.Identifier has no [ZoneTransfer] section');
    const [zone, url, referrer] = ['zoneid', 'hosturl', 'referrerurl'].map((key) => values.get(key));
    const host = hostOf(url) || hostOf(referrer);
    return found({
      ...(zone !== undefined && /^\d{1,9}$/.test(zone) && { zone: Number(zone) }),
      ...(url && { url }),
      ...(referrer && { referrer }),
      ...(host && { host }),
    });
  });
}

/** As in any INI file that Windows reads, case is ignored and the first value of a key counts. */
function zoneTransfer(text: string): Map<string, string> | null {
  let values: Map<string, string> | null = null;
  for (const line of text.split(/[\r\n\0]+/).map((each) => each.trim())) {
    if (line.startsWith('[')) {
      if (values !== null) break;
      if (line.toLowerCase() === '[zonetransfer]') values = new Map();
    }
    const equals = line.indexOf('=');
    const key = line.slice(0, equals).trim().toLowerCase();
    if (equals > 0 && !values?.has(key)) values?.set(key, line.slice(equals + 1).trim());
  }
  return values;
}

function hostOf(url = ''): string {
  const address = url.replace(/^blob:/i, '');
  return URL.canParse(address) ? new URL(address).hostname.toLowerCase() : '';
}
