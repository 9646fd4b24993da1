import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Summary } from '../sort/summary.js';
import type { HtmlOptions } from './html/index.js';

/** The HTML report as an output directory sees it. Its code loads only with `-h`. */
export class HtmlPass {
  private constructor(
    private readonly directory: string,
    /** The pages that it may write. */
    readonly files: string[],
    /** The folders that are wholly its own. */
    readonly folders: string[],
    readonly write: () => Promise<void>,
  ) {}

  static async prepare(directory: string, summary: Summary, options: HtmlOptions): Promise<HtmlPass> {
    const { checkTemplates, htmlOutputs, writeHtmlReport } = await import('./html/index.js');
    await checkTemplates(options);
    const { files, folders } = htmlOutputs(summary);
    return new HtmlPass(directory, files, folders, () => writeHtmlReport(directory, summary, options));
  }

  written(): string[] {
    return this.files.filter((name) => existsSync(join(this.directory, name)));
  }
}
