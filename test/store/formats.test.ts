// formats/N.db.gz is a run of format N that the command made of a small site, and that a page limit cut short.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bufferedBody } from '../../src/fetch/body.js';
import { type FetchWrapper, Spider } from '../../src/index.js';
import { gather } from '../../src/model/stored.js';
import { MIGRATIONS } from '../../src/store/sqlite/migrations.js';
import { readRun, tempDb } from '../support/crawl.js';

const ORIGIN = 'http://shop.example:8080';

test.each(MIGRATIONS.map((_, index) => index + 1))(
  'a database of format %i opens whole, and its run goes on',
  async (format) => {
    const db = tempDb();
    writeFileSync(db, gunzipSync(readFileSync(new URL(`formats/${format}.db.gz`, import.meta.url))));
    const { at, view } = await readRun(db, ORIGIN);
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
      expect.objectContaining({ url: `${ORIGIN}/a`, fragment: 'x', line: 1, text: 'A' }),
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
  },
);
