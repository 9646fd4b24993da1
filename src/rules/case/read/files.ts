/** Opens rule and data files, however they were saved, and notes each one's digest. */
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { escapeText } from '../../../base/escape.js';
import { decodeText, detectEncoding } from '../../../base/text-decoding.js';
import type { Warn } from '../../../base/warning.js';
import { readRuleFile, SHIPPED_RULES } from '../../rule-file.js';
import { quoted, refuse } from './node.js';

const PACK_SUFFIX = '.yaml';
const DECLARED_ENCODING = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']/;

export function packNames(): string[] {
  const files = readdirSync(SHIPPED_RULES).filter((name) => name.endsWith(PACK_SUFFIX));
  return files.map((name) => name.slice(0, -PACK_SUFFIX.length)).sort();
}

export function packPath(name: string): string | undefined {
  return packNames().includes(name) ? join(SHIPPED_RULES, name + PACK_SUFFIX) : undefined;
}

export class RuleFiles {
  readonly loaded: { path: string; sha256: string }[] = [];

  constructor(
    private readonly evidence: readonly string[],
    private readonly warn: Warn,
  ) {}

  /** With plain line feeds. */
  text(path: string): string {
    const bytes = readRuleFile(path, this.evidence);
    this.loaded.push({ path, sha256: createHash('sha256').update(bytes).digest('hex') });
    const text = this.decode(bytes, path)
      .replace(/\r\n?/g, '\n')
      .replace(/^\ufeff+|\x1a\n?$/g, '');
    const control = /[\0-\x08\x0e-\x1f]/.exec(text);
    if (control === null) return text;
    return refuse(
      { place: `${path}:${lineAt(text, control.index)}` },
      `it holds the control character ${control[0]}; is it a text file?`,
    );
  }

  private decode(bytes: Buffer, path: string): string {
    const { wide, markLength } = detectEncoding(bytes);
    // Editors change the encoding and leave the declaration, and other text is hardly ever valid UTF-8 by chance.
    if (wide !== null || isUtf8(bytes)) return decodeText(bytes);
    const declared = markLength > 0 ? undefined : DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 1024))?.[1];
    if (declared !== undefined && !/^utf/i.test(declared)) return decodeDeclared(bytes, declared, path);
    const lossy = bytes.toString('utf8');
    if (/[^\0-\x7f\ufffd]/.test(lossy)) {
      refuse(
        { place: `${path}:${lineAt(lossy, lossy.indexOf('\ufffd'))}` },
        'this line is not UTF-8, although other text is; save the file as UTF-8',
      );
    }
    const text = decodeText(bytes);
    const place = `${path}:${lineAt(text, text.search(/[^\0-\x7f]/))}`;
    this.warn({
      message: escapeText(`${place}: it is not UTF-8, and is read as Windows-1252; if that is wrong, save it as UTF-8`),
      damage: false,
    });
    return text;
  }
}

function lineAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

function decodeDeclared(bytes: Buffer, encoding: string, path: string): string {
  const iconv: typeof import('iconv-lite') = createRequire(import.meta.url)('iconv-lite');
  if (iconv.encodingExists(encoding)) return iconv.decode(bytes, encoding);
  return refuse({ place: `${path}:1` }, `the encoding ${quoted(encoding)} is not known; save the file as UTF-8`);
}
