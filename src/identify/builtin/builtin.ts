import { isOle } from '../ole.js';
import { printable } from '../printable.js';
import type { Answer, Identity, Typer } from '../typer.js';
import { LIBMAGIC_VERSION } from '../version.js';
import { Flag, Json } from './codes.js';
import { readText, type Text } from './encoding.js';
import { Matcher } from './matcher.js';
import { isSimhTape } from './simh.js';
import { identifyTar } from './tar.js';
import { describeText } from './text-description.js';

const UNKNOWN_MIME = 'application/octet-stream';

/** Text may be padded with NULs. An even length stays even, for the sake of UTF-16. */
function unpaddedLength(bytes: Buffer): number {
  let length = bytes.length;
  while (length > 1 && bytes[length - 1] === 0) length--;
  return length % 2 === 1 && bytes.length % 2 === 0 ? length + 1 : length;
}

/** Gives libmagic's answers from libmagic's database, and hands it only OLE2 documents. */
export class BuiltinTyper implements Typer {
  readonly version = `builtin, with the database of ${LIBMAGIC_VERSION}`;
  /** How many buffers went to libmagic. */
  handedOver = 0;
  private readonly matcher = new Matcher();
  readonly room = this.matcher.fileRoom;
  private surveyed: Text | null = null;
  private libmagic: Typer | undefined;

  type(bytes: Buffer): Answer {
    if (bytes.length === 0) return { description: 'empty', mime: 'application/x-empty' };
    if (bytes.length === 1) return { description: 'very short file (no magic)', mime: UNKNOWN_MIME };
    if (isOle(bytes)) return this.handOver(bytes);
    this.matcher.placeFile(bytes);
    const text = readText(this.matcher, bytes, bytes.length);
    return identifyTar(bytes) ?? this.identifyByStructure(bytes, text) ?? this.identifyByRules(bytes, text);
  }

  /** The other formats that libmagic knows by code, not by rules, in the order in which it tries them. */
  private identifyByStructure(bytes: Buffer, text: Text | null): Identity | null {
    const { kernel, fileAt } = this.matcher;
    const json = kernel.judgeJson(fileAt, bytes.length);
    if (json === Json.Single) return { description: 'JSON text data', mime: 'application/json' };
    if (json === Json.Lines) return { description: 'New Line Delimited JSON text data', mime: 'application/x-ndjson' };
    if (text !== null && kernel.isCsv(fileAt, bytes.length))
      return { description: `CSV ${text.encoding} text`, mime: 'text/csv' };
    return isSimhTape(bytes) ? { description: 'SIMH tape data', mime: 'application/SIMH-tape-data' } : null;
  }

  private identifyByRules(bytes: Buffer, wholeText: Text | null): Identity {
    const { matcher } = this;
    const isText = wholeText !== null;
    const isVerbatim = wholeText?.at === matcher.fileAt;
    if (isVerbatim) this.survey(wholeText);
    let { description, mime } = matcher.run(matcher.fileAt, bytes.length, isVerbatim, Flag.BinaryTest, isText);
    const text = description === '' || mime === '' ? this.unpaddedText(bytes, wholeText) : null;
    if (text !== null) {
      const { at, length, classes } = text;
      this.survey(text);
      const said = length === 0 ? null : matcher.run(at, length, true, Flag.TextTest, isText);
      description ||= describeText(said?.description ?? '', text, matcher.kernel.measureLines(at, length, classes));
      mime ||= said?.mime || 'text/plain';
    }
    return { description: printable(description) || 'data', mime: mime || UNKNOWN_MIME };
  }

  private unpaddedText(bytes: Buffer, wholeText: Text | null): Text | null {
    if (bytes[bytes.length - 1] !== 0) return wholeText;
    const length = unpaddedLength(bytes);
    return length > 1 ? readText(this.matcher, bytes, length) : null;
  }

  private survey(text: Text): void {
    if (text !== this.surveyed) this.matcher.kernel.surveyText(text.at, text.length);
    this.surveyed = text;
  }

  private handOver(bytes: Buffer): Answer {
    this.handedOver++;
    if (this.libmagic !== undefined) return this.libmagic.type(bytes);
    const copy = Buffer.from(bytes);
    return import('../libmagic.js').then(({ LibmagicTyper }) => {
      this.libmagic ??= new LibmagicTyper();
      return this.libmagic.type(copy);
    });
  }
}
