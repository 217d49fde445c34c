import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { gather } from '../../src/model/stored.js';
import { openStore } from '../../src/store/open.js';
import { removeOldRuns } from '../../src/store/retention.js';
import { Database } from '../../src/store/sqlite/connection.js';
import { crawlSite, tempDb } from '../support/crawl.js';
import { describePostgres, psql } from '../support/postgres.js';
import { links, serve } from '../support/server.js';

const DAY = 86_400_000;
const daysAgo = (days: number) => `'${new Date(Date.now() - days * DAY).toISOString()}'`;

function choosesByAge(newDatabase: () => string | Promise<string>, execute: (db: string, sql: string) => unknown) {
  test('removes the runs that ended long ago, but none that is under way or spared', async () => {
    const db = await newDatabase();
    const store = await openStore(db, { create: true });
    onTestFinished(() => store.close());
    const runs = [
      { name: 'old', state: 'done', ended: 31 },
      { name: 'resumed lately', state: 'done', ended: 29 },
      { name: 'killed', state: 'running' },
      { name: 'live', state: 'running', isHeld: true },
      { name: 'being resumed', state: 'stopped', ended: 31, isHeld: true },
      { name: 'spared', state: 'failed', ended: 31 },
    ];
    for (const { name, state, ended, isHeld } of runs) {
      const writer = await store.createRun({ profile: name, start: null, config: {} });
      if (isHeld) onTestFinished(() => writer.release());
      else await writer.release();
      const times = `started_at = ${daysAgo(40)}, ended_at = ${ended ? daysAgo(ended) : 'NULL'}`;
      await execute(db, `run SET state = '${state}', ${times} WHERE id = ${writer.view.id}`);
    }
    const removed = await removeOldRuns(store, 30 * DAY, { spare: ({ profile }) => profile === 'spared' });
    expect([removed, await store.runs()].map((list) => list.map(({ profile }) => profile))).toEqual([
      ['old', 'killed'],
      ['resumed lately', 'live', 'being resumed', 'spared'],
    ]);
  });
}

describePostgres('PostgreSQL', (postgres) => {
  choosesByAge(
    () => postgres.database(),
    (db, sql) => psql(db, `UPDATE dragline.${sql}`),
  );
});

describe('SQLite', () => {
  choosesByAge(tempDb, (db, sql) => new Database(db).exec(`UPDATE ${sql}`).close());

  test.each(['new', 'of the first release'])('a file that is %s shrinks each time, while it is open', async (kind) => {
    const db = tempDb();
    if (kind !== 'new') writeFileSync(db, gunzipSync(readFileSync(new URL('formats/1.db.gz', import.meta.url))));
    const many = Array.from({ length: 3000 }, (_, index) => `tel:${String(index).padStart(200, '0')}`);
    const site = await serve({ '/': links(...many), '/small': 'small' });
    const { store, view, resources } = await crawlSite(`${site.url}small`, { db });
    const size = () => statSync(db).size + statSync(`${db}-wal`).size;
    for (let round = 0; round < 2; round++) {
      await crawlSite(site.url, { db });
      expect(size()).toBeGreaterThan(1_000_000);
      await removeOldRuns(store, 0, { spare: ({ id }) => id === view.id });
      expect(size()).toBeLessThan(300_000);
    }
    expect(await gather(view.resources())).toEqual(resources);
  });
});
