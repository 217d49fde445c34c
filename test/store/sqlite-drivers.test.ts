// What differs between node:sqlite and the prebuilt package. .ci/run runs this on Node 20 and on the newest LTS.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, copyFileSync, openSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { Database } from '../../src/store/sqlite/connection.js';
import { explainFailure } from '../../src/store/sqlite/database.js';
import { lockRun } from '../../src/store/sqlite/lock.js';
import { crawlSite, tempDb } from '../support/crawl.js';
import { links, serve } from '../support/server.js';
import { hasBuiltInSqlite } from '../support/sqlite.js';

function connect(path = '', options = {}) {
  const database = new Database(path, { timeout: 0, ...options });
  onTestFinished(() => database.close());
  return database;
}

async function open(path: string) {
  const store = await openStore(path, { create: true });
  onTestFinished(() => store.close());
  return store;
}

function thrownBy(call: () => unknown) {
  try {
    call();
  } catch (error) {
    return error;
  }
}

test('parameters are values, arrays of values or named, and undefined is NULL', () => {
  const statement = connect().prepare('SELECT @a a, ? b, ? c, ? d');
  expect(statement.get({ a: undefined, unused: 1 }, [1.5, undefined], 'é')).toEqual({
    a: null,
    b: 1.5,
    c: null,
    d: 'é',
  });
});

test('a text is not cut at a NUL', () => {
  expect(connect().prepare('SELECT ? text').get('a\0b')).toEqual({ text: 'a\ufffdb' });
});

test('an integer past 2^53 is read as the nearest number', () => {
  const statement = connect().prepare('SELECT 1000000000000000001 large, 1 small');
  const row = { large: 1e18, small: 1 };
  expect([statement.get(), statement.all(), statement.get()]).toEqual([row, [row], row]);
});

test('a transaction that throws leaves nothing, and the next one works', () => {
  const database = connect().exec('CREATE TABLE t (a UNIQUE)');
  const insert = database.transaction((...values: number[]) => {
    for (const value of values) database.prepare('INSERT INTO t VALUES (?)').run(value);
  }).immediate;
  expect(() => insert(1, 1)).toThrow('UNIQUE');
  insert(2);
  expect(database.prepare('SELECT a FROM t').all()).toEqual([{ a: 2 }]);
});

test('a file that has been closed holds everything by itself', async () => {
  const [path, copy] = [tempDb(), tempDb()];
  const store = await open(path);
  await store.createRun({ profile: 'crawl', start: null, config: {} }).then((writer) => writer.release());
  await store.close();
  copyFileSync(path, copy);
  expect(await (await open(copy)).runs()).toHaveLength(1);
});

describe.each(['run', 'get', 'all'] as const)('a failure in %s', (method) => {
  function prepared(options = {}) {
    const path = tempDb();
    new Database(path).exec('CREATE TABLE t (a); INSERT INTO t VALUES (1)').close();
    const database = connect(path, options);
    const statement = database.prepare('INSERT INTO t VALUES (zeroblob(100000)) RETURNING 1');
    return {
      path,
      database,
      fail: () =>
        explainFailure(
          thrownBy(() => statement[method]()),
          path,
        ),
    };
  }

  test('says that the file is locked', () => {
    const { path, fail } = prepared();
    connect(path).exec('BEGIN IMMEDIATE');
    expect(fail()).toMatchObject({ code: 'database-busy', message: expect.stringMatching(/\(database is locked\)/) });
  });

  test('says that there is no room', () => {
    const { database, fail } = prepared();
    database.exec('PRAGMA max_page_count = 3');
    expect(fail().code).toBe('disk-full');
  });

  test('says that the file is damaged', () => {
    const { path, fail } = prepared();
    const file = openSync(path, 'r+');
    writeSync(file, Buffer.alloc(4096, 0xff), 0, 4096, statSync(path).size - 4096);
    closeSync(file);
    expect(fail().code).toBe('database-damaged');
  });

  test('says that the file is read-only', () => {
    expect(prepared({ readOnly: true }).fail()).toMatchObject({
      code: 'database-failed',
      cause: { code: 'SQLITE_READONLY', message: 'attempt to write a readonly database' },
    });
  });
});

describe("a user's query", () => {
  async function ask(query: string) {
    const path = tempDb();
    const { columns, rows } = await (await open(path)).sql(query.replace('FILE', `${path}.copy`));
    const all = [];
    for await (const batch of rows) all.push(...batch);
    return [columns, ...all];
  }

  test.each([
    [
      "SELECT 1 a, 2 a, x'00ff' b, 9007199254740993 c, NULL d",
      ['a', 'a', 'b', 'c', 'd'],
      [1, 2, Buffer.of(0, 255), 2 ** 53, null],
    ],
    ["/* a; */ select ';' a; -- b\n;", ['a'], [';']],
    ["SELECT 'a' || char(0) || 'b' a -- end", ['a'], ['a\ufffdb']],
    ['SELECT 1 a /* not closed', ['a'], [1]],
    ['SELECT column1 a FROM (VALUES (1), (3), (2)) ORDER BY a DESC', ['a'], [3], [2], [1]],
    ['PRAGMA application_id', ['application_id'], [0x44726167]],
  ])('%j is answered', async (query, ...answer) => expect(await ask(query)).toEqual(answer));

  test('can be explained', async () => {
    expect(String(await ask('EXPLAIN QUERY PLAN SELECT * FROM run'))).toContain('SCAN run');
  });

  test.each([
    ['DELETE FROM run RETURNING id', 'read-only'],
    ['WITH a AS (SELECT 1) DELETE FROM run RETURNING id', 'read-only'],
    ["VACUUM INTO 'FILE'", 'read-only'],
    ["ATTACH 'FILE' AS other", 'read-only'],
    ['PRAGMA journal_mode = DELETE', 'read-only'],
    ['PRAGMA wal_checkpoint', 'read-only'],
    ['SELECT 1; SELECT 2', 'more than one statement'],
    ['SELECT ?', 'parameter'],
    [' -- nothing', 'empty'],
    ["SELECT load_extension('FILE')", 'not authorized'],
  ])('%j is refused', async (query, reason) => {
    await expect(ask(query)).rejects.toMatchObject({ code: 'bad-sql', message: expect.stringContaining(reason) });
  });
});

/** Runs the built command, or a script, in a process of its own. Without `node:sqlite` it takes the prebuilt driver. */
function start(args: string[], flags = hasBuiltInSqlite ? ['--no-experimental-sqlite'] : []) {
  const child = spawn(process.execPath, [...flags, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  return { child, ended: once(child, 'close').then(([code]) => ({ code, output })) };
}

const script = (text: string) => ['--input-type=module', '-e', text];

describe('a second process, which on a new Node has the other driver,', () => {
  const COMMAND = 'dist/cli/main.js';

  test('has the prebuilt driver', async () => {
    const { ended } = start(
      script(`await (await import('./dist/store/sqlite/driver.js')).loadDriver();
      console.log(process.report.getReport().sharedObjects.some((path) => path.includes('photostructure')))`),
    );
    expect(await ended).toEqual({ code: 0, output: 'true\n' });
  });

  test('keeps its run from this one until it is killed, and leaves a log that this one reads', async () => {
    const site = await serve({ '/': links('/never'), '/never': () => undefined });
    const db = tempDb();
    const { child, ended } = start([COMMAND, 'crawl', site.url, '--db', db]);
    await expect.poll(site.paths).toContain('/never');
    const store = await open(db);
    await expect.poll(() => store.runs()).toMatchObject([{ state: 'running', requested: 1 }]);
    await expect(store.claimRun(1)).rejects.toMatchObject({ code: 'run-in-use' });
    child.kill('SIGKILL');
    await ended;
    expect(await store.runs()).toMatchObject([{ state: 'stopped' }]);
    await (await store.claimRun(1)).release();
  });

  test("reads this one's file, and respects its locks", async () => {
    const site = await serve({ '/': links('/a'), '/a': '' });
    const { db } = await crawlSite(site.url, { db: tempDb() });
    const count = await start([
      COMMAND,
      'sql',
      'SELECT count(*) n FROM resources WHERE status = 200',
      '--format',
      'csv',
      '--db',
      db,
    ]).ended;
    expect(count).toEqual({ code: 0, output: 'n\n2\n' });

    onTestFinished(lockRun(db, 1));
    connect(db).exec('BEGIN IMMEDIATE');
    const { ended } = start(
      script(`import { Database } from './dist/store/sqlite/connection.js';
      import { isRunLocked } from './dist/store/sqlite/lock.js';
      const db = ${JSON.stringify(db)};
      try { new Database(db, { timeout: 0 }).exec('BEGIN IMMEDIATE'); } catch ({ code }) { console.log(code, isRunLocked(db, 1)); }`),
    );
    expect(await ended).toEqual({ code: 0, output: 'SQLITE_BUSY true\n' });
  });

  test('says what to do if it has no driver at all', async () => {
    const { ended } = start(['--no-addons', COMMAND, 'crawl', 'http://127.0.0.1:9/', '--db', tempDb()]);
    const { code, output } = await ended;
    expect(code).not.toBe(0);
    expect(output).toMatch(/^[^\n]*needs the package[^\n]*\n[^\n]*Use Node 22\.16 or later[^\n]*\n$/);
  });
});

test("loading the driver prints nothing, in a thread either, and hides none of the program's own warnings", async () => {
  const file = `${tempDb()}.mjs`;
  writeFileSync(
    file,
    `import { isMainThread, Worker } from 'node:worker_threads';
    import { loadDriver } from '${new URL('../../dist/store/sqlite/driver.js', import.meta.url)}';
    loadDriver();
    if (isMainThread) new Worker(new URL(import.meta.url)).on('exit', () => process.emitWarning('mine', 'ExperimentalWarning'));`,
  );
  const { output } = await start([file], []).ended;
  expect(output.match(/\w+Warning.*/g)).toEqual(['ExperimentalWarning: mine']);
});
