import pg from 'pg';
import { UsageError } from '../../model/errors.js';
import { withoutPassword } from '../location.js';
import { storableText } from '../rows.js';
import { explainFailure } from './failures.js';
import { probe } from './probe.js';
import { connectionChoices } from './tls.js';

/** Runs a statement whose parameters are written `?`. An array is a parameter too. */
export type Sql = <Row>(sql: string, ...parameters: unknown[]) => Promise<Row[]>;

/** A connection with one user. Statements that are not awaited one by one share a round trip. */
export interface Session {
  readonly client: pg.Client;
  readonly sql: Sql;
}

const CONNECTION: pg.ClientConfig = {
  fallback_application_name: 'dragline',
  connectionTimeoutMillis: 10_000,
  keepAlive: true,
  keepAliveInitialDelayMillis: 20_000,
};
const POOL_SIZE = 6;
// Compiling takes longer than any of our statements. The probes let the server find out that a client's machine has
// died, and free its locks.
const SET_UP = `SET search_path = dragline; SET jit = off;
  SET tcp_keepalives_idle = 20; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 4`;

const { INT2, INT4, INT8, FLOAT4, FLOAT8, NUMERIC, BOOL, BYTEA } = pg.types.builtins;
const NUMBERS = new Set([INT2, INT4, INT8, FLOAT4, FLOAT8, NUMERIC]);

/** Numbers, truth values, bytes and text, as SQLite has them. The driver's own table is global, and is left alone. */
function getTypeParser(type: number): (text: string) => unknown {
  if (type === BOOL) return (text) => text === 't';
  if (type === BYTEA) return pg.types.getTypeParser(BYTEA);
  return NUMBERS.has(type) ? Number : String;
}

function storable(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(storable);
  return typeof value === 'string' ? storableText(value) : value;
}

function numbered(sql: string): string {
  let count = 0;
  return sql.replaceAll('?', () => `$${++count}`);
}

/** A broken connection also fails its next statement, and that is where it is reported. */
const ignore = (): void => undefined;

/** The connections to one PostgreSQL database. */
export class Database {
  /** The URL without its password. */
  readonly name: string;
  /** On whichever connection is free. */
  readonly sql: Sql;
  /** For whoever makes connections of its own. It holds the password. */
  readonly connection: pg.PoolConfig;
  readonly #config: pg.ClientConfig;
  readonly #pool: pg.Pool;
  readonly #sessions = new Set<pg.Client>();

  static async open(url: string): Promise<Database> {
    const name = withoutPassword(url);
    // A bare `/`, `?` or `#` in a password makes the rest of it pass for the name of a database, which errors repeat.
    if (!URL.canParse(url.replace('@/', '@localhost/')) || /^\w+:\/\/[^/?#@]*:[^@]*[/?#][^=]*@/.test(url)) {
      throw new UsageError('bad-database', `The URL of the database ${name} is malformed.`, {
        hint: 'Write postgres://user:password@host:5432/name, with special characters percent-encoded.',
      });
    }
    const choices = connectionChoices(url).map((choice) => ({ ...CONNECTION, ...choice }));
    return new Database(name, await probe(choices, name));
  }

  private constructor(name: string, connection: pg.PoolConfig) {
    this.name = name;
    this.connection = connection;
    this.#config = { ...connection, pipeline: true, types: { getTypeParser } as pg.CustomTypesConfig };
    this.#pool = new pg.Pool({ ...this.#config, max: POOL_SIZE, onConnect: (client) => client.query(SET_UP) });
    this.#pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
    this.sql = this.#sqlOn(this.#pool);
  }

  /** A connection of its own, for whatever is held for long. It ends with the database at the latest. */
  async connect(): Promise<Session> {
    const client = await this.#guard(async () => new pg.Client(this.#config));
    this.#sessions.add(client);
    client.on('error', ignore).on('end', () => this.#sessions.delete(client));
    await this.#guard(() => client.connect().then(() => client.query(SET_UP)));
    return { client, sql: this.#sqlOn(client) };
  }

  async transaction<Value>(work: (sql: Sql) => Promise<Value>): Promise<Value> {
    const client = await this.#guard(() => this.#pool.connect());
    try {
      const value = await inTransaction(this.#sqlOn(client), work);
      client.release();
      return value;
    } catch (error) {
      client.release(true);
      throw error;
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#pool.ending || this.#pool.end(), ...[...this.#sessions].map((client) => client.end())]);
  }

  #sqlOn(target: pg.Pool | pg.ClientBase): Sql {
    return (sql, ...parameters) =>
      this.#guard(async () => {
        const isPlain = parameters.length === 0;
        return (await target.query(isPlain ? sql : numbered(sql), parameters.map(storable))).rows;
      });
  }

  async #guard<Value>(work: () => Promise<Value>): Promise<Value> {
    try {
      return await work();
    } catch (error) {
      throw explainFailure(error, this.name);
    }
  }
}

export async function inTransaction<Value>(sql: Sql, work: (sql: Sql) => Promise<Value>): Promise<Value> {
  // Whatever the server's default is: each statement has to see what the holder of a lock before it committed.
  const begun = sql('BEGIN ISOLATION LEVEL READ COMMITTED');
  begun.catch(ignore);
  try {
    const value = await work(sql);
    await begun;
    await sql('COMMIT');
    return value;
  } catch (error) {
    await sql('ROLLBACK').catch(ignore);
    throw error;
  }
}
