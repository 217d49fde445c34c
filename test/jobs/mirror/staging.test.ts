import { appendFileSync, closeSync, readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BodyLog } from '../../../src/jobs/mirror/body-log.js';
import { readInto } from '../../../src/jobs/mirror/reused-buffer.js';
import { Staging } from '../../../src/jobs/mirror/staging.js';
import type { Run } from '../../../src/model/run.js';
import { tempFolder } from '../../support/server.js';

const RUN = { start: 'http://site.test/', startedAt: '2026-01-01T00:00:00Z' } as Run;

const contentsOf = (log: BodyLog) =>
  Object.fromEntries([...log.ids()].map((id) => [id, String(readInto(Buffer.alloc, log.find(id) ?? { path: '' }))]));

test('the last download of each resource counts, in the log or in a file, also after a restart', async () => {
  const step = fc.tuple(fc.constantFrom('append', 'create', 'delete', 'restart'), fc.nat(2), fc.string());
  await fc.assert(
    fc.asyncProperty(fc.array(step), async (steps) => {
      const root = tempFolder();
      let staging = await Staging.open(root, RUN);
      const expected: (string | undefined)[] = [undefined, undefined, undefined];
      for (const [action, id, text] of [...steps, ['restart', 0, ''] as const]) {
        if (action === 'restart') staging = await Staging.open(root, RUN);
        else expected[id] = action === 'delete' ? undefined : text;
        if (action === 'append') staging.append(id, Buffer.from(text));
        if (action === 'delete') staging.delete(id);
        if (action === 'create') {
          const file = staging.create(id);
          writeFileSync(file, text);
          closeSync(file);
        }
        const ids = staging.ids();
        expect([0, 1, 2].map((id) => (ids.has(id) ? String(staging.read(id)) : undefined))).toEqual(expected);
      }
    }),
    { numRuns: 50 },
  );
});

test('a log that is cut off anywhere keeps its whole records, and takes more', () => {
  const [ONE, BOTH] = [23, 46];
  for (let length = 0; length <= BOTH; length++) {
    const folder = tempFolder();
    const log = new BodyLog(folder);
    log.put(1, Buffer.from('one'));
    log.put(2, Buffer.from('two'));
    expect(statSync(join(folder, 'log-1')).size).toBe(BOTH);
    truncateSync(join(folder, 'log-1'), length);
    new BodyLog(folder).put(3, Buffer.from('three'));
    const found = contentsOf(new BodyLog(folder));
    expect([found[1] === 'one', found[2] === 'two', found[3]]).toEqual([length >= ONE, length === BOTH, 'three']);
  }
});

test.each([0, 0xff])('a tail of the byte %i, as a power cut may leave, is no record', (byte) => {
  const folder = tempFolder();
  new BodyLog(folder).put(0, Buffer.from('kept'));
  appendFileSync(join(folder, 'log-1'), Buffer.alloc(100, byte));
  expect(contentsOf(new BodyLog(folder))).toEqual({ 0: 'kept' });
});

test('a full segment is followed by another, each is to be synced once, and they go oldest first', async () => {
  const folder = tempFolder();
  const log = new BodyLog(folder, 40);
  for (const [at, id] of [1, 2, 1, 3].entries()) log.put(id, Buffer.from(`body ${at}`));
  expect([log.takeUnsynced(), log.takeUnsynced()]).toEqual([[`${folder}/log-1`, `${folder}/log-2`], []]);
  await log.removeOldest();
  expect(readdirSync(folder)).toEqual(['log-2']);
  for (const each of [log, new BodyLog(folder)]) expect(contentsOf(each)).toEqual({ 1: 'body 2', 3: 'body 3' });
});
