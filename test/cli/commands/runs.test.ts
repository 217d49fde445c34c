import { expect, test } from 'vitest';
import { workspace } from '../../support/cli.js';
import { serve } from '../../support/server.js';

test('--older-than removes by age, and nothing when it is misused', async () => {
  const { run, records } = workspace();
  await run(['crawl', (await serve({ '/': 'hello' })).url]);
  for (const line of ['remove --older-than 30', 'remove 1 --older-than 1ms', '--older-than 1ms']) {
    expect((await run(['runs', ...line.split(' ')])).code).toBe(2);
  }
  expect((await run(['runs', 'remove', '--older-than', '1d'])).stderr).toBe('No run ended that long ago.\n');
  expect((await run(['runs', 'remove', '--older-than', '1ms'])).stderr).toBe('Removed run 1.\n');
  expect(await records(['runs'])).toEqual([]);
});

test('the age can be a variable, which counts only where no run is named', async () => {
  const { run, records } = workspace();
  const { url } = await serve({ '/': 'hello' });
  for (const _ of [1, 2]) await run(['crawl', url]);
  const env = { DRAGLINE_OLDER_THAN: '1ms' };
  expect(await records(['runs'], { env })).toHaveLength(2);
  expect((await run(['runs', 'remove', '2'], { env })).stderr).toBe('Removed run 2.\n');
  expect((await run(['runs', 'remove'], { env })).stderr).toBe('Removed run 1.\n');
});
