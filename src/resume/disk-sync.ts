/** Gets what a run wrote from the system's cache onto the disk, off the main thread. */
import { spawn } from 'node:child_process';
import { existsSync, lstatSync } from 'node:fs';
import { type FileHandle, open, rename, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { errnoOf, systemError } from '../base/errors.js';
import { PARTIAL } from '../report/names.js';
import type { ReportLengths } from '../report/report-set.js';
import { filesUnder, madeFileLots, pause, reportPath } from '../report/written-files.js';

// Each file costs a flush of the drive. With more of them, one flush of the whole file system is cheaper.
const FEW_FILES = 64;
const SYNC_PROGRAMS = process.platform === 'linux' ? ['/bin/sync', '/usr/bin/sync'] : [];
/** What systems answer for a folder or a file that they have no way to flush. */
const NOT_SUPPORTED = new Set(['EINVAL', 'ENOTSUP', 'ENOSYS', 'EISDIR', 'EPERM', 'EBADF']);
/** A rule's program may have moved an export, or locked it away. */
const OUT_OF_REACH = new Set(['ENOENT', 'EACCES']);

export class DiskSync {
  private synced: ReportLengths = {};

  /** `hasFiles` is whether records can have files of their own. */
  constructor(
    private readonly directory: string,
    private readonly hasFiles: boolean,
    private readonly signal: AbortSignal,
  ) {}

  /** The reports, all in `folders`, and the files that were made until the reports had these lengths. */
  async results(reports: readonly string[], folders: readonly string[], lengths: ReportLengths): Promise<void> {
    const { directory } = this;
    const parents = new Set<string>();
    let count = 0;
    for await (const path of this.filesBesideReports(folders, lengths, parents)) {
      if (++count === FEW_FILES && (await this.flushFileSystem())) {
        parents.clear();
        break;
      }
      // A link has nothing to flush but its name, and leads to the evidence.
      if (lstatSync(path, { throwIfNoEntry: false })?.isFile()) await this.flush(path);
    }
    for (const name of reports) await this.flush(reportPath(directory, name));
    for (const folder of parents) await this.flush(join(directory, folder));
    await this.names();
    this.synced = lengths;
  }

  /** Those at the top of the directory. */
  names(): Promise<void> {
    return this.flush(this.directory);
  }

  /** `check` may throw to keep the old file. */
  async replace(path: string, text: string, check: () => void): Promise<void> {
    try {
      check();
      await writeFile(path + PARTIAL, text, { flush: true });
      check();
      await rename(path + PARTIAL, path);
    } catch (error) {
      throw systemError('output', `write ${path}`, error);
    }
    await this.flush(dirname(path));
  }

  /** Adds the folders that they lie in to `parents`. */
  private async *filesBesideReports(
    folders: readonly string[],
    lengths: ReportLengths,
    parents: Set<string>,
  ): AsyncGenerator<string> {
    const { directory } = this;
    const noted = function* (paths: Iterable<string>): Generator<string> {
      for (const path of paths) {
        for (let folder = dirname(path); folder !== '.'; folder = dirname(folder)) parents.add(folder);
        yield join(directory, path);
      }
    };
    for (const folder of folders) yield* noted(filesUnder(directory, folder));
    if (!this.hasFiles) return;
    for (const paths of madeFileLots(directory, this.synced, lengths)) {
      yield* noted(paths);
      await pause(this.signal);
    }
  }

  /** Node.js has no call for this. False if it could not be done. */
  private async flushFileSystem(): Promise<boolean> {
    const program = SYNC_PROGRAMS.find((path) => existsSync(path));
    if (program === undefined) return false;
    const { directory, signal } = this;
    const succeeded = await new Promise<boolean>((settle) => {
      const child = spawn(program, ['-f', resolve(directory)], { stdio: 'ignore', signal });
      child.on('exit', (status) => settle(status === 0));
      child.on('error', () => {
        // It cannot be stopped in the middle, and is not waited for.
        child.unref();
        settle(false);
      });
    }).catch(() => false);
    signal.throwIfAborted();
    return succeeded;
  }

  private async flush(path: string): Promise<void> {
    this.signal.throwIfAborted();
    let file: FileHandle | undefined;
    try {
      file = await open(path, process.platform === 'win32' ? 'r+' : 'r');
      await file.sync();
    } catch (error) {
      const code = errnoOf(error) ?? '';
      if (!NOT_SUPPORTED.has(code) && !OUT_OF_REACH.has(code)) throw systemError('output', `write ${path}`, error);
    } finally {
      await file?.close();
    }
  }
}
