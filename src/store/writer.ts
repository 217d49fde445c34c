import type { Item, Task } from '../model/resource.js';
import type { RunState, Summary } from '../model/run.js';
import type { RunView } from '../model/stored.js';
import { idList, type Query, SELECT_SEEN, SELECT_TASK, type SeenRow, type TaskRow, toSeen, toTask } from './rows.js';
import type { Batch, NewRun, PendingQuery, RunWriter, SeenResource } from './store.js';

const BATCH_SIZE = 1000;
const ABANDONED =
  "(r.error_code IN ('host-down', 'host-paused') OR (r.state = 'fetch-forbidden' AND r.error_code IS NOT NULL))";

/** What differs from one database to another. */
export interface Backend {
  query: Query;
  /** Tests a column against one parameter that is a JSON array of strings. */
  inKeys: string;
  /** May refuse the run. */
  beforeBegin?(): Promise<void>;
  commit(batch: Batch): Promise<Set<Item>>;
  release(): Promise<void>;
}

/** Gives the new run's id. It counts as stopped until a writer begins it. */
export async function insertRun(query: Query, { profile, start, config }: NewRun): Promise<number> {
  const sql = "INSERT INTO run (state, profile, start, config, started_at) VALUES ('stopped', ?, ?, ?, ?) RETURNING id";
  const [created] = await query<{ id: number }>(sql, profile, start, JSON.stringify(config), new Date().toISOString());
  return created?.id ?? 0;
}

export class SqlRunWriter implements RunWriter {
  readonly view: RunView;
  readonly commit: Backend['commit'];
  readonly release: Backend['release'];
  readonly #query: Query;
  readonly #inKeys: string;
  readonly #beforeBegin: Backend['beforeBegin'];

  constructor(view: RunView, { query, inKeys, beforeBegin, commit, release }: Backend) {
    this.view = view;
    this.commit = commit;
    this.release = release;
    this.#query = query;
    this.#inKeys = inKeys;
    this.#beforeBegin = beforeBegin;
  }

  async isSeeded(): Promise<boolean> {
    return (await this.#query('SELECT 1 FROM run WHERE id = ? AND seeded = 1', this.view.id)).length > 0;
  }

  async markSeeded(): Promise<void> {
    await this.#query('UPDATE run SET seeded = 1 WHERE id = ?', this.view.id);
  }

  known(keys: string[]): Promise<SeenResource[]> {
    return this.#known(`r.run = ? AND r.key ${this.#inKeys}`, this.view.id, JSON.stringify(keys));
  }

  knownById(ids: number[]): Promise<SeenResource[]> {
    return this.#known(`r.id IN (${idList(ids)})`);
  }

  refused(site?: number): AsyncIterable<SeenResource[]> {
    const where = `r.${site === undefined ? 'run' : 'site'} = ? AND r.state IN ('fetch-ignored', 'fetch-forbidden')`;
    return this.#batches(where, site ?? this.view.id);
  }

  abandoned(): AsyncIterable<SeenResource[]> {
    return this.#batches(`r.run = ? AND ${ABANDONED}`, this.view.id);
  }

  async pending({ site, limit, except, now, retriesOnly, part }: PendingQuery): Promise<Task[]> {
    const inPart = part ? `AND r.id % ${part.lanes} = ${part.lane}` : '';
    const sql = `${SELECT_TASK} WHERE r.site = ? AND r.state = 'discovered' AND r.not_before <= ?
      AND NOT (CAST(r.id AS text) ${this.#inKeys}) ${retriesOnly ? 'AND r.attempts > 0' : ''} ${inPart} ORDER BY r.priority DESC, r.depth, r.id LIMIT ?`;
    return (await this.#query<TaskRow>(sql, site, now, JSON.stringify(except.map(String)), limit)).map(toTask);
  }

  async nextRetry(site: number, now: number): Promise<number | undefined> {
    const [row] = await this.#query<{ due: number | null }>(
      "SELECT min(not_before) AS due FROM resource WHERE site = ? AND state = 'discovered' AND attempts > 0 AND not_before > ?",
      site,
      now,
    );
    return row?.due ?? undefined;
  }

  async begin(config: object): Promise<void> {
    await this.#beforeBegin?.();
    const sql = "UPDATE run SET state = 'running', ended_at = NULL, config = ? WHERE id = ?";
    await this.#query(sql, JSON.stringify(config), this.view.id);
  }

  async setState(state: RunState, summary?: Summary): Promise<void> {
    const sql = 'UPDATE run SET state = ?, ended_at = ?, summary = coalesce(?, summary) WHERE id = ?';
    const endedAt = summary ? new Date().toISOString() : null;
    await this.#query(sql, state, endedAt, summary ? JSON.stringify(summary) : null, this.view.id);
  }

  async *#batches(where: string, parameter: number): AsyncIterable<SeenResource[]> {
    for (let after = 0; ; ) {
      const batch = await this.#known(`${where} AND r.id > ? ORDER BY r.id LIMIT ${BATCH_SIZE}`, parameter, after);
      const last = batch.at(-1);
      if (!last) return;
      after = last.id;
      yield batch;
    }
  }

  async #known(where: string, ...parameters: (string | number)[]): Promise<SeenResource[]> {
    return (await this.#query<SeenRow>(`${SELECT_SEEN} WHERE ${where}`, ...parameters)).map(toSeen);
  }
}
