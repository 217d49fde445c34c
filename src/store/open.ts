import { UsageError } from '../model/errors.js';
import { isPostgres } from './location.js';
import { openSqlite } from './sqlite/store.js';
import type { Store } from './store.js';

/** A server's address, mistyped or in another client's form. As a file's name, its password would be shown and kept. */
const SERVER_LIKE = /\bpostgres(ql)?:|(^|[\s;/])(password|dbname)\s*=|^[^/\\]+:[^/\\]+@/i;

/** Opens a database; with no location, a temporary one that leaves no file. Only `create` makes a missing one. */
export async function openStore(location: string | undefined, { create = false } = {}): Promise<Store> {
  const scheme = /^([a-z][a-z\d+]+):\/\//i.exec(location ?? '')?.[1];
  if (!scheme && !SERVER_LIKE.test(location ?? '')) return openSqlite(location, create);
  if (isPostgres(location)) return (await import('./postgres/store.js')).openPostgres(location, create);
  const what = scheme ? `A ${scheme}:// URL` : 'An address that does not begin with postgres://';
  throw new UsageError('bad-database', `${what} is not a database that Dragline can open.`, {
    hint: 'Give the path of an SQLite file, or a URL such as postgres://user@host/name.',
  });
}
