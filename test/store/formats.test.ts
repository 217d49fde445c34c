// formats/ has a database of each format, made by scripts/keep-format.mjs: a run that a page limit cut short.
import { readFileSync, writeFileSync } from 'node:fs';
import { crc32, gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bufferedBody } from '../../src/fetch/http/body.js';
import { type FetchWrapper, Spider } from '../../src/index.js';
import { gather } from '../../src/model/stored.js';
import { openStore } from '../../src/store/open.js';
import * as postgresSteps from '../../src/store/postgres/migrations.js';
import { Database } from '../../src/store/sqlite/connection.js';
import * as sqliteSteps from '../../src/store/sqlite/migrations.js';
import { readRun, tempDb } from '../support/crawl.js';
import { describePostgres, psql } from '../support/postgres.js';

const formatsOf = ({ MIGRATIONS }: { MIGRATIONS: readonly unknown[] }) => MIGRATIONS.map((_, index) => index + 1);
const kept = (name: string) => gunzipSync(readFileSync(new URL(`formats/${name}.gz`, import.meta.url)));

async function expectWhole(db: string, format: number) {
  const store = await openStore(db);
  const [run] = await store.runs().finally(() => store.close());
  const { origin } = new URL(run?.start ?? '');
  const { at, view } = await readRun(db, origin);
  expect(Object.fromEntries(Object.entries(at).map(([path, { state }]) => [path, state]))).toMatchObject({
    '/': 'parsed',
    '/a': 'parsed',
    '/old': 'fetched',
    '/gone': 'fetch-error',
    '/later': 'discovered',
  });
  expect((await view.decisions(at['/a'].id)).fetch?.steps.at(-1)).toMatchObject({
    rule: 'robots',
    verdict: 'accept',
  });
  expect(await gather(view.links())).toContainEqual(
    expect.objectContaining({ url: `${origin}/a`, fragment: 'x', line: 1, text: 'A' }),
  );
  expect((await gather(view.items())).map(({ data }) => data)).toEqual([{ title: 'Shop' }, { title: 'Silk' }]);
  expect(await gather(view.notes('anchors', at['/'].id))).toMatchObject([{ value: ['top'] }]);
  expect(await gather(view.emails())).toMatchObject([{ address: 'info@shop.example' }]);
  expect(await gather(view.malformed())).toMatchObject([{ href: 'http://[' }]);
  expect(await view.cookies()).toMatchObject([{ name: 'seen', value: '1' }]);

  // The site is no more, so nothing is sent.
  const answer: FetchWrapper = async ({ url }) => ({
    status: 200,
    statusText: 'OK',
    headers: { 'content-type': 'text/html' },
    setCookies: [],
    body: bufferedBody(
      Buffer.from(url.pathname === '/robots.txt' ? 'User-agent: *\nDisallow: /private' : '<h1>Later</h1>'),
    ),
  });
  const summary = await new Spider({ db, limits: { pages: 99 }, wrappers: [answer] }).resumeRun();
  expect(summary).toMatchObject({ state: 'done', requested: 5, queued: 0, refused: { robots: 1 } });
  const headings = (await gather(view.pages())).map(({ h1 }) => h1);
  expect(headings).toEqual(format === 1 ? ['Later'] : ['Shop', 'Silk', 'Later']);
}

test('released migrations stay as they were, also where they follow from the list of columns', () => {
  const sums = [sqliteSteps, postgresSteps].map(({ MIGRATIONS }) => MIGRATIONS.slice(0, 2).map((step) => crc32(step)));
  expect(sums).toEqual([
    [3357021103, 4197939731],
    [3964044544, 2426023508],
  ]);
});

test.each(formatsOf(sqliteSteps))('an SQLite file of format %i opens whole, and its run goes on', async (format) => {
  const db = tempDb();
  writeFileSync(db, kept(`${format}.db`));
  await expectWhole(db, format);
});

test('text of format 1 is whole past a NUL', async () => {
  const db = tempDb();
  writeFileSync(db, kept('1.db'));
  const text = "CAST(x'6100c3a9' AS TEXT)";
  new Database(db).exec(`UPDATE site SET robots_text = ${text}; UPDATE bad_link SET href = ${text}`).close();
  const { view } = await readRun(db, '');
  expect(await view.sites()).toMatchObject([{ robots: { text: 'a\ufffdé' } }]);
  expect(await gather(view.malformed())).toMatchObject([{ href: 'a\ufffdé' }]);
});

describePostgres('PostgreSQL', (postgres) => {
  test.each(formatsOf(postgresSteps))('a database of format %i opens whole, and its run goes on', async (format) => {
    const db = await postgres.database();
    await psql(db, String(kept(`${format}.sql`)));
    await expectWhole(db, format);
  });
});
