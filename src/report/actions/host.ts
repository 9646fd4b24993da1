import type { Warn } from '../../base/warning.js';
import type { Result } from '../../sort/assembler.js';
import type { Summary } from '../../sort/summary.js';
import type { ReportFile } from '../report-file.js';

/** The output directory, as actions use it. */
export interface ActionHost {
  directory: string;
  spoolDirectory: string;
  summary: Summary;
  evidencePaths: readonly string[];
  /** The names at its top that are not for exports. */
  reserved: readonly string[];
  /** `-s`. */
  saves: boolean;
  mountPoint: string | undefined;
  signal: AbortSignal | undefined;
  warn: Warn;
  file(name: string): ReportFile;
  /** Writes finished records, and saves or removes their spool files. */
  write(results: readonly Result[]): void;
}
