import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { Database } from '../../src/store/sqlite/connection.js';
import { tempDb } from '../support/crawl.js';
import { storeContract } from './contract.js';

storeContract(tempDb);

async function expectUntouched(path: string, code: string) {
  const before = readFileSync(path);
  await expect(openStore(path, { create: true })).rejects.toMatchObject({ code });
  expect(readFileSync(path).equals(before)).toBe(true);
}

test.each(['x', 'url,status\n'.repeat(100)])('a file that is no database is left as it is', async (content) => {
  const path = tempDb();
  writeFileSync(path, content);
  await expectUntouched(path, 'not-a-database');
});

test("another program's database is left as it is", async () => {
  const path = tempDb();
  new Database(path).exec('CREATE TABLE run (id)').close();
  await expectUntouched(path, 'not-a-database');
});

test('a newer format is left as it is', async () => {
  const path = tempDb();
  await (await openStore(path, { create: true })).close();
  new Database(path).exec('PRAGMA user_version = 99').close();
  await expectUntouched(path, 'newer-database');
});

test('only its owner can read the file', async () => {
  const path = tempDb();
  await (await openStore(path, { create: true })).close();
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

test('a URL of another kind is refused without being repeated', async () => {
  await expect(openStore('mysql://ada:secret@127.0.0.1/x')).rejects.toMatchObject({
    code: 'bad-database',
    message: expect.not.stringContaining('secret'),
  });
});
