import { randomUUID } from 'node:crypto';
import { realpathSync } from 'node:fs';
import type { Run } from '../../model/run.js';
import type { Records, RunView } from '../../model/stored.js';
import { LruCache } from '../../util/lru-cache.js';
import { noSuchRun, runInUse } from '../failures.js';
import { sqlRecords } from '../records.js';
import { type Query, type RunRow, SELECT_RUN, toRun } from '../rows.js';
import type { NewRun, RunWriter, SqlAnswer, Store } from '../store.js';
import { RUN_TABLES } from '../tables.js';
import { SqlRunView } from '../view.js';
import { insertRun, SqlRunWriter } from '../writer.js';
import { prepareCommit } from './commit.js';
import { compact } from './compact.js';
import type { Database, Statement } from './connection.js';
import { closeDatabase, explainFailure, openDatabase, whenWritable } from './database.js';
import { isRunLocked, lockRun } from './lock.js';
import { queryReadOnly } from './sql.js';

export async function openSqlite(path: string | undefined, create: boolean): Promise<Store> {
  const location = path === undefined || path === ':memory:' ? '' : path;
  return new SqliteStore(await openDatabase(location, create), location);
}

class SqliteStore implements Store {
  readonly name: string;
  readonly records: Records;
  readonly #database: Database;
  /** With links resolved, so that every process finds the same lock files. */
  readonly #path: string;
  readonly #statements = new LruCache<string, Statement>(200);

  constructor(database: Database, path: string) {
    this.name = path || 'The temporary database';
    this.records = sqlRecords(this.#query);
    this.#database = database;
    this.#path = path && realpathSync(path);
  }

  async runs(): Promise<Run[]> {
    return (await this.#query<RunRow>(`${SELECT_RUN} ORDER BY id`)).map((row) => this.#toRun(row));
  }

  async view(run?: number): Promise<RunView> {
    const [latest] = await this.#query<{ id: number }>('SELECT id FROM run ORDER BY id DESC LIMIT 1');
    const id = run ?? latest?.id;
    if (id === undefined) throw noSuchRun(this.name, run);
    await this.#readRun(id);
    return new SqlRunView(this.#query, id, () => this.#readRun(id));
  }

  async createRun(run: NewRun): Promise<RunWriter> {
    return this.claimRun(await insertRun(this.#query, run));
  }

  async claimRun(run: number): Promise<RunWriter> {
    const view = await this.view(run);
    const unlock = this.#lock(run);
    try {
      const token = randomUUID();
      await this.#query('UPDATE run SET writer = ? WHERE id = ?', token, run);
      const commit = prepareCommit(this.#database, run, token);
      return new SqlRunWriter(view, {
        query: this.#query,
        inKeys: 'IN (SELECT value FROM json_each(?))',
        commit: async (batch) => this.#guard(() => commit(batch)),
        release: async () => unlock(),
      });
    } catch (error) {
      unlock();
      throw error;
    }
  }

  async removeRun(run: number): Promise<void> {
    await this.#readRun(run);
    const unlock = this.#lock(run);
    const remove = this.#database.transaction(() => {
      for (const table of RUN_TABLES) this.#database.prepare(`DELETE FROM ${table} WHERE run = ?`).run(run);
      this.#database.prepare('DELETE FROM run WHERE id = ?').run(run);
    });
    try {
      this.#guard(() => remove.immediate());
    } finally {
      unlock();
    }
  }

  async compact(): Promise<void> {
    const hasLiveRun = (await this.runs()).some(({ state }) => state === 'running' || state === 'paused');
    await compact(this.#database, hasLiveRun).catch((error: unknown) => {
      throw explainFailure(error, this.name);
    });
  }

  async sql(query: string, run?: number): Promise<SqlAnswer> {
    return queryReadOnly(this.#path, query, run);
  }

  async close(): Promise<void> {
    closeDatabase(this.#database);
  }

  readonly #query: Query = async <Row>(sql: string, ...parameters: unknown[]) => {
    try {
      const statement = this.#statements.get(sql) ?? this.#statements.set(sql, this.#database.prepare(sql));
      const execute = (): Row[] => {
        if (statement.columns.length > 0) return statement.all(parameters) as Row[];
        statement.run(parameters);
        return [];
      };
      return /^\s*SELECT\b/.test(sql) ? execute() : await whenWritable(this.#database, execute);
    } catch (error) {
      throw explainFailure(error, this.name);
    }
  };

  #guard<Value>(work: () => Value): Value {
    try {
      return work();
    } catch (error) {
      throw explainFailure(error, this.name);
    }
  }

  #lock(run: number): () => void {
    const unlock = this.#guard(() => lockRun(this.#path, run));
    if (!unlock) throw runInUse(run);
    return unlock;
  }

  async #readRun(id: number): Promise<Run> {
    const [row] = await this.#query<RunRow>(`${SELECT_RUN} WHERE id = ?`, id);
    if (!row) throw noSuchRun(this.name, id);
    return this.#toRun(row);
  }

  #toRun(row: RunRow): Run {
    const died = (row.state === 'running' || row.state === 'paused') && !isRunLocked(this.#path, row.id);
    return toRun(died ? { ...row, state: 'stopped' } : row);
  }
}
