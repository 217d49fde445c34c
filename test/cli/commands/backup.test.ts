import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Database } from '../../../src/store/sqlite/connection.js';
import { workspace } from '../../support/cli.js';
import { links, reply, serve } from '../../support/server.js';

function withFirstRelease() {
  const space = workspace();
  const bytes = gunzipSync(readFileSync(new URL('../../store/formats/1.db.gz', import.meta.url)));
  writeFileSync(join(space.cwd, 'old.db'), bytes);
  return { ...space, bytes };
}

test('a copy made in the middle of a crawl is one private file, whose run can be resumed', async () => {
  const { start, run, records, cwd } = workspace();
  let backup: ReturnType<typeof run> | undefined;
  const site = await serve({
    '/': links('/a'),
    '/a': async (request, response) => {
      backup ??= run(['backup', 'copies/monday.db']);
      await backup;
      await reply(links('/b'))(request, response);
    },
    '/b': 'b',
  });
  expect((await start(['crawl', site.url]).ended).code).toBe(0);
  expect(await backup).toMatchObject({ code: 0, stderr: expect.stringMatching(/^Copied .* to copies.monday.db/) });
  expect(readdirSync(join(cwd, 'copies'))).toEqual(['monday.db']);
  expect(statSync(join(cwd, 'copies/monday.db')).mode & 0o077).toBe(0);
  await run(['resume', '--db', 'copies/monday.db']);
  expect(await records(['runs', '--db', 'copies/monday.db'])).toMatchObject([{ state: 'done', requested: 3 }]);
  expect(site.paths()).toEqual(['/', '/a', '/b', '/a', '/b']);
});

test('upgrades neither the database nor the copy, and replaces an earlier backup', async () => {
  const { run, cwd, bytes } = withFirstRelease();
  for (let round = 0; round < 2; round++) {
    expect(await run(['backup', 'copy.db', '--db', 'old.db', '-q'])).toMatchObject({ code: 0, stderr: '' });
  }
  expect(readFileSync(join(cwd, 'old.db')).equals(bytes)).toBe(true);
  const copy = new Database(join(cwd, 'copy.db'));
  expect(['user_version', 'integrity_check'].map((name) => copy.pragma(name))).toEqual([1, 'ok']);
  copy.close();
});

test.each([
  ['old.db --db old.db', 'is in the way'],
  ['notes.txt --db old.db', 'is in the way'],
  ['notes.txt/copy.db --db old.db', 'Cannot write notes.txt/copy.db'],
  ['copy.db --db notes.txt', 'not a Dragline database'],
  ['copy.db --db lost.db', 'no database at lost.db'],
  ['copy.db --db postgres://ada@127.0.0.1:1/crawls', 'pg_dump'],
])('`backup %s` is refused, and changes no file', async (line, cause) => {
  const { run, cwd, bytes } = withFirstRelease();
  writeFileSync(join(cwd, 'notes.txt'), 'notes');
  const { code, stderr } = await run(['backup', ...line.split(' ')]);
  expect([code === 0, stderr]).toEqual([false, expect.stringContaining(cause)]);
  const contents = readdirSync(cwd).map((name) => readFileSync(join(cwd, name), 'base64'));
  expect(contents).toEqual([btoa('notes'), bytes.toString('base64')]);
});
