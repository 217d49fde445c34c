// A connection and its statements, which take the same values and throw the same errors under either driver.
import { resolve } from 'node:path';
import { codeOf, messageOf } from '../../model/errors.js';
import { storableText } from '../rows.js';
import { loadDriver, type NativeDatabase, type NativeStatement } from './driver.js';

/** The result codes that are told apart (sqlite.org/rescode.html), each with SQLite's message for it. */
const RESULT_CODES: [number: number, name: string, message?: string][] = [
  [778, 'IOERR_WRITE'],
  [1546, 'IOERR_TRUNCATE'],
  [4874, 'IOERR_SHMSIZE'],
  [5, 'BUSY', 'database is locked'],
  [8, 'READONLY', 'attempt to write a readonly database'],
  [10, 'IOERR', 'disk I/O error'],
  [11, 'CORRUPT', 'database disk image is malformed'],
  [13, 'FULL', 'database or disk is full'],
  [14, 'CANTOPEN', 'unable to open database file'],
  [26, 'NOTADB', 'file is not a database'],
];

/** Gives SQLite's errors a code such as SQLITE_BUSY. The prebuilt driver's `all` and `iterate` report only a message. */
function withCode(error: unknown): unknown {
  if (codeOf(error) !== 'ERR_SQLITE_ERROR') return error;
  const { errcode = 0 } = error as { errcode?: number };
  const message = messageOf(error).replace('Failed to open database: ', '');
  const [, name = 'ERROR'] =
    RESULT_CODES.find(([number, , text]) => number === errcode || number === (errcode & 0xff) || text === message) ??
    [];
  return Object.assign(error as Error, { code: `SQLITE_${name}`, message });
}

function coded<Value>(call: () => Value): Value {
  try {
    return call();
  } catch (error) {
    throw withCode(error);
  }
}

function toValue(value: unknown): unknown {
  if (typeof value === 'string') return storableText(value);
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, toValue(each)]));
}

/** A loop, since `flat` and `map` would cost more than many a statement does. */
function toValues(parameters: unknown[]): unknown[] {
  const values: unknown[] = [];
  for (const parameter of parameters) {
    if (Array.isArray(parameter)) for (const each of parameter) values.push(toValue(each));
    else values.push(toValue(parameter));
  }
  return values;
}

function toCell(cell: unknown): unknown {
  if (cell instanceof Uint8Array) return Buffer.from(cell.buffer, cell.byteOffset, cell.byteLength);
  return typeof cell === 'bigint' ? Number(cell) : cell;
}

/** Parameters are values or arrays of values, after an optional object of named ones. `undefined` is NULL. */
export class Statement {
  /** The names of the result's columns. */
  readonly columns: string[];
  readonly #native: NativeStatement;
  readonly #blankRow: Record<string, unknown>;

  constructor(native: NativeStatement) {
    native.setAllowUnknownNamedParameters(true);
    // The drivers take a quarter longer over a row if they make the object.
    native.setReturnArrays(true);
    this.columns = native.columns().map(({ name }) => name);
    this.#blankRow = Object.fromEntries(this.columns.map((name) => [name, null]));
    this.#native = native;
  }

  /** The first statement of the text that was prepared, with its parameters filled in. */
  get text(): string {
    return this.#native.expandedSQL;
  }

  run(...parameters: unknown[]): { changes: number; lastInsertRowid: number } {
    return coded(() => this.#native.run(...toValues(parameters)));
  }

  get(...parameters: unknown[]): unknown {
    return this.all(...parameters)[0];
  }

  all(...parameters: unknown[]): unknown[] {
    const { columns } = this;
    return this.#read(toValues(parameters)).map((cells) => {
      const row = { ...this.#blankRow };
      for (let at = 0; at < columns.length; at++) row[columns[at] as string] = cells[at];
      return row;
    });
  }

  /** The rows one by one, as arrays. The statement is of no other use afterwards. */
  *arrays(): Generator<unknown[]> {
    this.#native.setReadBigInts(true);
    try {
      for (const row of this.#native.iterate()) yield row.map(toCell);
    } catch (error) {
      throw withCode(error);
    }
  }

  /** The drivers refuse to round an integer past 2^53, and a server can claim a size or a date as large as it likes. */
  #read(values: unknown[]): unknown[][] {
    try {
      return this.#native.all(...values);
    } catch (error) {
      if (!messageOf(error).includes('too large to be represented')) throw withCode(error);
    }
    this.#native.setReadBigInts(true);
    try {
      return coded(() => this.#native.all(...values)).map((cells) => cells.map(toCell));
    } finally {
      this.#native.setReadBigInts(false);
    }
  }
}

export class Database {
  readonly #native: NativeDatabase;

  /** The path '' is a temporary database. `timeout` is how many milliseconds to wait for another connection's lock. */
  constructor(path: string, { readOnly = false, timeout = 5000 } = {}) {
    const { DatabaseSync } = loadDriver();
    // SQLite would take a relative path that starts with `file:` for a URI.
    this.#native = coded(() => new DatabaseSync(path && resolve(path), { readOnly, timeout }));
  }

  get isOpen(): boolean {
    return this.#native.isOpen;
  }

  prepare(sql: string): Statement {
    return new Statement(coded(() => this.#native.prepare(sql)));
  }

  exec(sql: string): this {
    coded(() => this.#native.exec(sql));
    return this;
  }

  /** Reads a setting. */
  pragma(name: string): unknown {
    return Object.values(this.prepare(`PRAGMA ${name}`).get() as object)[0];
  }

  /** `immediate` does the work in a transaction that takes the write lock at its start. */
  transaction<Args extends unknown[], Value>(work: (...args: Args) => Value): { immediate(...args: Args): Value } {
    const immediate = (...args: Args): Value => {
      this.exec('BEGIN IMMEDIATE');
      try {
        const value = work(...args);
        this.exec('COMMIT');
        return value;
      } finally {
        // After some errors, a full disk among them, SQLite has rolled back already.
        if (this.#native.isTransaction) this.exec('ROLLBACK');
      }
    };
    return { immediate };
  }

  close(): void {
    if (this.isOpen) coded(() => this.#native.close());
  }
}
