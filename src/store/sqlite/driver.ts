// Finds SQLite. Node has it built in from 22.16 on. Older versions get a prebuilt package with the same interface.
import { createRequire } from 'node:module';
import { DraglineError } from '../../model/errors.js';
import lazy from '../../util/lazy-packages.cjs';

/** The part of `node:sqlite` that is used. Node 20's declarations do not have it. */
export interface NativeStatement {
  readonly expandedSQL: string;
  run(...values: unknown[]): { changes: number; lastInsertRowid: number };
  all(...values: unknown[]): unknown[][];
  iterate(): IterableIterator<unknown[]>;
  columns(): { name: string }[];
  setAllowUnknownNamedParameters(enabled: boolean): void;
  setReadBigInts(enabled: boolean): void;
  setReturnArrays(enabled: boolean): void;
}

export interface NativeDatabase {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  prepare(sql: string): NativeStatement;
  exec(sql: string): void;
  close(): void;
}

interface Driver {
  DatabaseSync: new (path: string, options: { readOnly: boolean; timeout: number }) => NativeDatabase;
  StatementSync: { prototype: NativeStatement };
}

function builtIn(): Driver | undefined {
  // Node 22 calls the module experimental while it loads. Nothing else runs meanwhile, so no other warning is lost.
  const { emitWarning } = process;
  process.emitWarning = () => undefined;
  try {
    const driver = process.getBuiltinModule('node:sqlite') as Driver | undefined;
    // The newest of the methods that are used.
    return driver && 'setReturnArrays' in driver.StatementSync.prototype ? driver : undefined;
  } finally {
    process.emitWarning = emitWarning;
  }
}

function prebuilt(): Driver {
  try {
    // Bundlers do not follow this, and must not: the package finds its binary beside its own files.
    return createRequire(lazy.filename ?? import.meta.url)('@photostructure/sqlite');
  } catch (cause) {
    const message = `Node ${process.versions.node} needs the package @photostructure/sqlite, which cannot be loaded.`;
    throw new DraglineError('no-sqlite', message, {
      hint: 'Use Node 22.16 or later, which has SQLite built in, or run `npm install @photostructure/sqlite@1`.',
      cause,
    });
  }
}

let driver: Driver | undefined;

export function loadDriver(): Driver {
  driver ??= builtIn() ?? prebuilt();
  return driver;
}
