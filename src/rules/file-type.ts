import { REFINED_BYTES } from '../limits/rules.js';

export interface FileTypeAnswer {
  /** The format's usual extension, in lower case. */
  extension: string;
  mime: string;
}

function words(signatures: string): ReadonlySet<number> {
  return new Set(signatures.split('|').map((signature) => Buffer.from(signature, 'latin1').readInt32BE(0)));
}

// file-type takes half a millisecond, and names some formats from two bytes, which one encrypted file in thousands
// starts with. So it is asked only about content that opens with one of its longer signatures.
const AT_START = words(
  'PK\x03\x04|Obj\x01|ARRO|PAR1|PARE|glTF|DRAC|Kayd|BLEN|FLIF|BPG\xfb|8BPS|icns|\x89PNG|gimp|\xabKTX|II*\0|IIU\0|IIRO|MM\0*|FUJI|' +
    'RIFF|OggS|fLaC|MPCK|wvpk|MAC |DSD |MThd|IMPM|#!AM|FLV\x01|.RMF|\x1aE\xdf\xa3|\0\0\x01\xba|0&\xb2u|\x06\x0e+4|' +
    'wOFF|wOF2|OTTO|ttcf|%PDF|{\\rt|ITSF|\x06\x06\xed\xf5|$FL2|$FL3|!BDN|regf|book|\0asm|Cr24|MSCF|ISc(|LZIP|' +
    '(\xb5/\xfd|\x04"M\x18|\xfd7zX|7z\xbc\xaf|Rar!|\x04\0\0\0',
);
const AT_FOUR = words('ftyp|free|mdat|moov|wide|jP  |JXL ');
/** Electron's archives open with a 4 and three lengths, as much else does; their index follows. */
const ASAR_START = 0x04000000;
const ASAR_INDEX = '{"files"';

export function hasStrongSignature(head: Buffer): boolean {
  if (head.length < 12) return false;
  const start = head.readInt32BE(0);
  if (start === ASAR_START) return head.toString('latin1', 16, 16 + ASAR_INDEX.length) === ASAR_INDEX;
  return AT_START.has(start) || AT_FOUR.has(head.readInt32BE(4));
}

/** Parts of the member names by which file-type tells the formats that are built on ZIP. */
const TELLING_MEMBERS = ['META-INF/', 'mimetype', '[Content_Types].xml', '.dex'];

export function mayBeMoreThanZip(head: Buffer): boolean {
  const seen = head.subarray(0, REFINED_BYTES);
  return TELLING_MEMBERS.some((name) => seen.includes(name));
}

/** `head` is copied at once. */
export async function askFileType(head: Buffer): Promise<FileTypeAnswer | null> {
  const bytes = new Uint8Array(head.subarray(0, REFINED_BYTES));
  const { fileTypeFromBuffer } = await import('file-type');
  // It throws on a damaged ZIP member and the like; libmagic's answer then stands.
  const type = await fileTypeFromBuffer(bytes).catch(() => undefined);
  return type ? { extension: type.ext.toLowerCase(), mime: type.mime } : null;
}
