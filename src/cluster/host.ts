// What travels with a host from one worker to the next.
import type { StoredCookie } from '../model/cookie.js';
import type { Site } from '../model/site.js';
import type { Sql } from '../store/postgres/database.js';
import { type CookieRow, SELECT_COOKIE, SELECT_SITE, type SiteRow, toCookie, toSite } from '../store/rows.js';
import type { Lease } from './leases.js';

/** The domains whose cookies a host can get (RFC 6265, 5.1.3), and those cookies. */
export async function cookiesOf(
  sql: Sql,
  run: number,
  host: string,
): Promise<{ domains: string[]; cookies: StoredCookie[] }> {
  const labels = new URL(`http://${host}`).hostname.replace(/^\[|\]$/g, '').split('.');
  const domains = labels.map((_, index) => labels.slice(index).join('.'));
  const rows = await sql<CookieRow>(
    `${SELECT_COOKIE} WHERE run = ? AND digest(domain) = ANY (ARRAY(SELECT digest(unnest(?::text[]))))`,
    ...[run, domains],
  );
  return { domains, cookies: rows.map(toCookie) };
}

export async function loadRobots(sql: Sql, sites: Site[]): Promise<void> {
  const rows = await sql<SiteRow>(
    `${SELECT_SITE} WHERE id = ANY (?)`,
    sites.map(({ id }) => id),
  );
  for (const site of sites) site.robots = rows.map(toSite).find(({ id }) => id === site.id)?.robots ?? null;
}

/** When a lane next has a URL to fetch, in milliseconds since the epoch, if it has one. */
export async function dueTimeOf(
  sql: Sql,
  sites: Site[],
  { lane, lanes }: Lease,
  retriesOnly: boolean,
): Promise<number | undefined> {
  const pending = `FROM resource WHERE site = s.id AND state = 'discovered' AND id % ${lanes} = ${lane}`;
  const [found] = await sql<{ due: number | null }>(
    `SELECT min(CASE WHEN ? AND EXISTS (SELECT ${pending} AND not_before = 0) THEN 0
       ELSE (SELECT min(not_before) ${pending} AND attempts > 0) END) AS due
     FROM unnest(?::bigint[]) s (id)`,
    ...[!retriesOnly, sites.map(({ id }) => id)],
  );
  return found?.due ?? undefined;
}
