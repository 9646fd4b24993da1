import { join } from 'node:path';
import { CSV_FILE, EXPORTS_FILE, RECORDS_FILE } from './names.js';
import { ReportFile } from './report-file.js';

/** Only these stay open. There may be hundreds of the others, one for each category and set. */
const BUSY = new Set([RECORDS_FILE, CSV_FILE, EXPORTS_FILE]);

/** Each report's length in bytes, by its name. */
export type ReportLengths = Record<string, number>;

/** The reports that grow while a run goes on. */
export class ReportSet {
  private readonly files = new Map<string, ReportFile>();

  constructor(private readonly directory: string) {}

  get names(): string[] {
    return [...this.files.keys()];
  }

  file(name: string): ReportFile {
    let file = this.files.get(name);
    if (file === undefined) {
      file = new ReportFile(join(this.directory, name), BUSY.has(name));
      this.files.set(name, file);
    }
    return file;
  }

  /** Goes on with the reports of an interrupted run. */
  reopen(lengths: ReportLengths): void {
    for (const [name, length] of Object.entries(lengths)) {
      this.files.set(name, new ReportFile(join(this.directory, name), BUSY.has(name), length));
    }
  }

  flush(): ReportLengths {
    for (const file of this.files.values()) file.flush();
    return Object.fromEntries([...this.files].map(([name, file]) => [name, file.length]));
  }

  /** No report gets its name before all are whole. */
  publish(): void {
    this.flush();
    for (const file of this.files.values()) file.close();
    for (const file of this.files.values()) file.publish();
  }

  /** For a run that has failed already. */
  discard(): void {
    for (const file of this.files.values()) {
      try {
        file.close();
      } catch {
        // The first failure is the one to report.
      }
    }
  }
}
