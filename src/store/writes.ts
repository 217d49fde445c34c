// What a commit writes, for both stores. SQLite sends rows, and PostgreSQL each column as one array.
import { deflateRawSync } from 'node:zlib';
import { type NamedColumn, pathsOf, RESOURCE_COLUMNS } from '../model/columns.js';
import type { Decision } from '../model/decision.js';
import type { Failure } from '../model/errors.js';
import type { Item } from '../model/resource.js';
import { SQL_TYPES, sqlName } from './resource-sql.js';
import type { Batch, SeenResource, StoredOutcome } from './store.js';

/** Names with PostgreSQL's types, as in `id bigint, url text`. */
export type Columns = string;

export const parseColumns = (columns: Columns): string[][] => columns.split(',').map((one) => one.trim().split(' '));
export const namesOf = (columns: Columns): string[] => parseColumns(columns).map(([name]) => `"${name}"`);

/** The id under which a decision is stored. */
export type DecisionId = (decision: Decision | undefined) => number | undefined;

/** Some columns of the table `resource`, and their values. */
export interface ResourceWrite<Source> {
  columns: Columns;
  valuesOf(source: Source, idOf: DecisionId): unknown[];
}

export const REROUTE = {
  columns: 'depth int, hops int, referrer bigint, kind text, source text, guess int, nofollow int',
  valuesOf: ({ depth, hops, referrerId, kind, source, guess, nofollow }: SeenResource): unknown[] => [
    depth,
    hops,
    referrerId,
    kind,
    source,
    Number(guess),
    Number(nofollow),
  ],
};

export const ADD: ResourceWrite<Batch['added'][number]> = {
  columns: `site bigint, key text, url text, method text, body text, body_type text, data text, priority float8,
    state text, fetch_decision bigint, ${REROUTE.columns}`,
  // biome-ignore format: in step with the columns
  valuesOf: ({ resource, site, link, decision }, idOf) => [
    site.id, resource.key, resource.url === resource.key ? null : resource.url, resource.method,
    link.body, link.bodyType, JSON.stringify(link.data), link.priority ?? 0,
    resource.state, idOf(decision), ...REROUTE.valuesOf(resource),
  ],
};

const CLEARED = 'robots_decision bigint, error_code text, error_message text';

export const REJUDGE: ResourceWrite<[SeenResource, Decision]> = {
  columns: `state text, fetch_decision bigint, ${CLEARED}`,
  valuesOf: ([{ state }, decision], idOf) => [state, idOf(decision), null, null, null],
};

export const REOPEN: ResourceWrite<SeenResource> = {
  columns: `state text, ${CLEARED}`,
  valuesOf: () => ['discovered', null, null, null],
};

const VISIT_COLUMNS = RESOURCE_COLUMNS.filter((column): column is Required<NamedColumn> => column.from !== undefined);

export const OUTCOME: ResourceWrite<StoredOutcome> = {
  columns: [
    'attempts int, not_before float8, robots_decision bigint, parse_decision bigint',
    ...VISIT_COLUMNS.flatMap((it) => pathsOf(it).map((path) => `${sqlName(path)} ${SQL_TYPES[it.type].postgres}`)),
  ].join(', '),
  valuesOf(outcome, idOf) {
    const { resource, notBefore, robots, parse } = outcome;
    const values: unknown[] = [resource.attempts, Math.ceil(notBefore), idOf(robots), idOf(parse)];
    for (const { field, type, from } of VISIT_COLUMNS) {
      const value: unknown = outcome[from][field as never];
      if (type === 'failure') values.push((value as Failure | null)?.code, (value as Failure | null)?.message);
      else if (type === 'flag') values.push(value ? 1 : 0);
      else values.push(type === 'json' ? JSON.stringify(value) : value);
    }
    return values;
  },
};

/** A table of what was found at a resource. Each row also gets the run, and the resource's id in the column `owner`. */
export interface FindingsWrite {
  table: string;
  owner: 'page' | 'id';
  columns: Columns;
  rowsOf(outcome: StoredOutcome): unknown[][];
}

/** Items are written apart from the other findings, since the store has to say which were duplicates. */
export const ITEM = {
  columns: 'name text, key text, data text',
  valuesOf: ({ name, key, data }: Item): unknown[] => [name, key, JSON.stringify(data ?? null)],
};

export const FINDINGS: FindingsWrite[] = [
  {
    table: 'link_set',
    owner: 'page',
    columns: 'source text, kind text, guess int, nofollow int, targets text, places text',
    rowsOf: ({ linkSets }) =>
      linkSets.map(({ source, kind, guess, nofollow, targets, places }) => {
        const ids = JSON.stringify(targets.map(({ id }) => id));
        return [source, kind, Number(guess), Number(nofollow), ids, places && JSON.stringify(places)];
      }),
  },
  {
    table: 'bad_link',
    owner: 'page',
    columns: 'href text, source text, line int, column int, text text',
    rowsOf: ({ malformed }) =>
      malformed.map(({ href, source, line, column, text }) => [href, source, line, column, text]),
  },
  { table: 'email', owner: 'page', columns: 'address text', rowsOf: ({ emails }) => emails.map((one) => [one]) },
  {
    table: 'note',
    owner: 'page',
    columns: 'name text, value text',
    rowsOf: ({ notes }) => Object.entries(notes).map(([name, value]) => [name, JSON.stringify(value ?? null)]),
  },
  {
    table: 'page',
    owner: 'id',
    columns: `title text, description text, h1 text, lang text, canonical text, noindex int, words int, text_hash bigint,
      markdown bytea`,
    rowsOf({ page }) {
      if (!page) return [];
      const { title, description, h1, lang, canonical, noindex, words, textHash, markdown } = page;
      const packed = markdown === undefined ? null : deflateRawSync(markdown);
      return [[title, description, h1, lang, canonical, Number(noindex), words, textHash, packed]];
    },
  },
];

/** The tables from which a second outcome of a resource first deletes what the first one found. */
export const FINDINGS_TABLES = [...FINDINGS, { table: 'item', owner: 'page' }];
