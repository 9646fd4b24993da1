import { realpathSync, statSync } from 'node:fs';
import type { Database, PreparedStatement, Sqlite3Static, SqlValue } from '@sqlite.org/sqlite-wasm';
import { messageOf, SorterError } from '../../base/errors.js';
import { escapeText } from '../../base/escape.js';
import { hashSetError } from '../model.js';
import { SourceFile } from '../source-file.js';
import { type MountedFile, mounted, VFS_NAME } from './read-only-vfs.js';

export const SQLITE_SIGNATURE = 'SQLite format 3\0';
const JOURNAL_SIGNATURE = Buffer.from('d9d505f920a163d7', 'hex');
const EMPTY: MountedFile = { size: 0, read: () => 0 };
let opened = 0;

function companionPath(file: SourceFile, suffix: string): string | null {
  if (file.isPipe) return null;
  const path = realpathSync(file.path) + suffix;
  return statSync(path, { throwIfNoEntry: false })?.size ? path : null;
}

/** A live rollback journal means that the database is half changed, and only a writer can put it back. */
function refuseHotJournal(file: SourceFile): void {
  const path = companionPath(file, '-journal');
  if (path === null) return;
  const journal = new SourceFile(path);
  const isHot = journal.read(0, JOURNAL_SIGNATURE.length).equals(JOURNAL_SIGNATURE);
  journal.close();
  if (isHot) {
    throw hashSetError(
      `hash set ${file.path} is part way through a change (${path} exists): ` +
        'let its writer finish, or open a writable copy of both files once with sqlite3',
    );
  }
}

/** An SQLite database read in place, with whatever its write-ahead log has committed. */
export class ReadOnlyDatabase {
  bytesRead = 0;
  private readonly name = `database-${opened++}`;
  private readonly files: SourceFile[];
  private readonly openedAs: string;
  private readonly statements = new Map<string, PreparedStatement>();
  private connection: Database | undefined;
  private readFailure: unknown;

  constructor(
    readonly sqlite: Sqlite3Static,
    private readonly file: SourceFile,
  ) {
    refuseHotJournal(file);
    const logPath = companionPath(file, '-wal');
    this.files = logPath === null ? [file] : [file, new SourceFile(logPath)];
    this.openedAs = this.state();
    mounted.set(this.name, this.mount(file));
    // Byte 18 is 2 in WAL mode, where SQLite wants a log even if it is empty.
    if (logPath !== null) mounted.set(`${this.name}-wal`, this.mount(this.files[1]));
    else if (file.read(18, 1)[0] === 2) mounted.set(`${this.name}-wal`, EMPTY);
  }

  stamp(): string {
    return this.files.map((file) => file.stamp()).join('+');
  }

  /** With no lock held, this is what keeps a writer from causing a wrong answer. */
  assertUnchanged(): void {
    if (this.state() !== this.openedAs) throw hashSetError(`hash set ${this.file.path} changed while it was in use`);
  }

  all(sql: string, ...parameters: SqlValue[]): SqlValue[][] {
    return this.using(sql, (statement) => {
      if (parameters.length > 0) statement.bind(parameters);
      const rows: SqlValue[][] = [];
      while (statement.step()) rows.push(statement.get([]));
      return rows;
    });
  }

  /** Lends a prepared statement, and turns SQLite's failures into ours. */
  using<Result>(sql: string, use: (statement: PreparedStatement) => Result): Result {
    try {
      const statement = this.statements.get(sql) ?? this.connect().prepare(sql);
      this.statements.set(sql, statement);
      const result = use(statement);
      statement.reset();
      return result;
    } catch (error) {
      if (!(error instanceof this.sqlite.SQLite3Error)) throw error;
      if (this.readFailure instanceof SorterError) throw this.readFailure;
      this.assertUnchanged();
      // SQLite quotes a damaged schema as it stands.
      const reason = escapeText(messageOf(error).replace(/^.*result code \d+: /, ''));
      throw hashSetError(`cannot read SQLite hash set ${this.file.path}: ${reason}`);
    }
  }

  /** Closes all but the file that it was given. */
  close(): void {
    this.connection?.close();
    mounted.delete(this.name);
    mounted.delete(`${this.name}-wal`);
    this.files[1]?.close();
  }

  private connect(): Database {
    if (this.connection === undefined) {
      this.connection = new this.sqlite.oo1.DB(this.name, 'r', VFS_NAME);
      // In exclusive mode the log's index lives in memory, not in a shared file beside the database.
      this.connection.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY; PRAGMA cell_size_check = ON');
    }
    return this.connection;
  }

  private state(): string {
    return this.files.map((file) => file.sizeAndTime()).join('+');
  }

  private mount(file: SourceFile): MountedFile {
    return {
      size: file.size,
      read: (into, position) => {
        this.bytesRead += into.length;
        try {
          return file.readInto(into, position);
        } catch (error) {
          this.readFailure = error;
          return 'failed';
        }
      },
    };
  }
}
