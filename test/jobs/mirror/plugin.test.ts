import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../../support/cli.js';
import { type Handler, links, redirect, reply, tempFolder, text } from '../../support/server.js';
import { eventually } from '../../support/wait.js';
import { mirrorable, readTree, typed, versioned } from './copy.js';

/** Never answers its first request. */
const stallsOnce =
  (body: string): Handler =>
  (request, response) =>
    request.hit === 1
      ? response.writeHead(200, { 'content-type': 'text/html' }).write('ha')
      : reply(body)(request, response);

test('names are the same whichever URL is met first, and plain where nothing clashes', async () => {
  const paths = ['/a', '/a.html', '/A.html', '/index.html', '/String.html', '/v1.2', '/v1.2/x'];
  const { site, mirror, folder } = await mirrorable({
    '/': links(...paths),
    '*': ({ url }, out) => out.end(`<p>${url}`),
  });
  site.routes['/v1.2'] = text('version');
  const { 'index.html': literal, ...first } = await mirror();
  expect([literal, first['a.html'], first['String.html']]).toEqual(['<p>/index.html', '<p>/a.html', '<p>/String.html']);
  expect(Object.keys(first)).toHaveLength(paths.length);
  rmSync(folder, { recursive: true });
  site.routes['/'] = links(...paths.toReversed());
  expect(Object.keys(await mirror()).sort()).toEqual([...Object.keys(first), 'index.html'].sort());
});

test('a file past the limit is not saved, and a page too large to parse is', async () => {
  const { site, mirror } = await mirrorable({
    '/': links('big.txt', 'long.html'),
    '/big.txt': text('x'.repeat(3000)),
    '/long.html': 'x'.repeat(1500),
  });
  expect(await mirror({ limits: { fileSize: 2000, bodySize: 1000 } })).toEqual({
    'index.html': links(`${site.url}big.txt`, 'long.html'),
    'long.html': 'x'.repeat(1500),
  });
});

test('links in the folder lead no write out of it', async () => {
  const { mirror, home } = await mirrorable({ '/': links('d/a.html'), '/d/a.html': 'a' });
  const outside = tempFolder();
  writeFileSync(join(outside, 'mine'), 'mine');
  mkdirSync(home);
  symlinkSync(outside, join(home, 'd'));
  symlinkSync(join(outside, 'mine'), join(home, 'index.html'));
  await expect(mirror()).rejects.toMatchObject({ code: 'mirror-blocked' });
  rmSync(join(home, 'd'));
  expect(await mirror()).toEqual({ 'index.html': links('d/a.html'), 'd/a.html': 'a' });
  expect(readTree(outside)).toEqual({ mine: 'mine' });
});

test('a killed update leaves the old copy, and resuming it gives the folder of an unbroken run', async () => {
  const { site, mirror, folder, home } = await mirrorable({ '/': links('/a'), '/a': 'old' });
  const old = await mirror();
  Object.assign(site.routes, { '/': links('/a', '/b'), '/a': links('/c'), '/b': 'b', '/c': stallsOnce('c') });
  const { start, run, cwd } = workspace();
  const { child, ended } = start(['mirror', site.url, '-o', folder]);
  await eventually(() => expect(site.paths()).toContain('/c'));
  child.kill('SIGKILL');
  await ended;
  expect(readTree(home)).toEqual(old);
  // As a kill in the last step leaves them.
  const staging = join(folder, readdirSync(folder).find((name) => name.startsWith('.')) ?? '');
  for (let id = 1; id < 10; id++) writeFileSync(join(staging, `${id}-draft`), 'half');
  expect((await run(['resume'])).code).toBe(0);
  const { stderr } = await run(['mirror', site.url]);
  expect(stderr).toMatch(/^Mirrored \d+ files? \(.+\) to the folder "mirror"\.$/m);
  expect(stderr).toContain(`Open ${join('mirror', `127.0.0.1_${site.port}`, 'index.html')}`);
  expect(readTree(folder)).toEqual(readTree(join(cwd, 'mirror')));
  expect(readdirSync(folder)).toHaveLength(1);
});

test('going on past a limit turns absolute links into local ones', async () => {
  const { site, folder, home } = await mirrorable({ '/': links('/a#x', '/'), '/a': links('/') });
  const { run } = workspace();
  await run(['mirror', site.url, '-o', folder, '--max-pages', '1']);
  expect(readTree(home)).toEqual({ 'index.html': links(`${site.url}a#x`, 'index.html') });
  await run(['resume', '--max-pages', '9']);
  expect(readTree(home)).toEqual({ 'index.html': links('a.html#x', 'index.html'), 'a.html': links('index.html') });
});

test('an incremental run fetches what changed or was deleted, and unchanged pages keep their targets', async () => {
  const { site, mirror, home } = await mirrorable({
    '/': versioned(links('/a', '/b', '/new')),
    '/a': versioned('a'),
    '/b': versioned('b'),
  });
  await mirror();
  rmSync(join(home, 'b.html'));
  Object.assign(site.routes, { '/a': versioned(links('/a.html')), '/a.html': 'rival', '/new': 'new' });
  site.log.length = 0;
  const copy = await mirror({ incremental: true });
  expect(site.log.filter(({ headers }) => headers['if-none-match']).map(({ path }) => path)).toEqual(['/', '/a']);
  expect(copy).toMatchObject({ 'index.html': links('a.html', 'b.html', 'new.html'), 'b.html': 'b', 'new.html': 'new' });
  expect(copy[/href="(.*)"/.exec(copy['a.html'] ?? '')?.[1] ?? '']).toBe('rival');
});

test('an incremental run does not trust a run that never reached the folder, and clears up after it', async () => {
  const { site, mirror, folder, home, db } = await mirrorable({ '/': versioned('old') });
  await mirror();
  Object.assign(site.routes, { '/': versioned(links('a.html')), '/a.html': stallsOnce('a') });
  const { child, ended } = workspace().start(['mirror', site.url, '-o', folder, '--db', db]);
  await eventually(() => expect(site.paths()).toContain('/a.html'));
  child.kill('SIGKILL');
  await ended;
  await mirror({ incremental: true });
  expect(readFileSync(join(home, 'index.html'), 'utf8')).toBe(links('a.html'));
  expect(readdirSync(folder)).toHaveLength(1);
});

test.each([true, false])(
  'files that fail in an update keep their links, but not those that are gone (incremental: %s)',
  async (incremental) => {
    const { site, mirror } = await mirrorable({
      '/': links('/a', '/s?v=1', '/docs', '/gone', '/b.html'),
      '/a': 'a',
      '/s?v=1': typed('text/css', ''),
      '/docs': redirect('/docs/'),
      '/docs/': 'docs',
      '/gone': 'gone',
      '/b.html': 'b',
    });
    const old = await mirror();
    const down: Handler = (_, response) => response.writeHead(503).end();
    Object.assign(site.routes, { '/a': down, '/s?v=1': down, '/docs': down, '/b': down });
    delete site.routes['/gone'];
    site.routes['/'] += links('/b');
    const index = old['index.html']?.replace('gone.html', `${site.url}gone`) + links(`${site.url}b`);
    for (const _ of ['an update', 'and another']) {
      expect(await mirror({ incremental, retry: { times: 0 } })).toEqual({ ...old, 'index.html': index });
    }
  },
);

type Damage = (path: string, content: string) => void;

const damageFiles: Damage = (path, content) => {
  if (content === 'short') truncateSync(path, 2);
  if (content === 'lost') rmSync(path);
};
const damageLog: Damage = (path, content) =>
  content.includes('short') && truncateSync(path, content.indexOf('short') + 2);

test.each([
  ['files', ['--no-rewrite'], damageFiles],
  ['pages', [], damageLog],
])(
  'resuming fetches again the staged %s that a power cut has shortened or lost, and no others',
  async (_, flags, damage) => {
    const { site, folder, home } = await mirrorable({
      '/': links('c', 'a', 'b'),
      '/a': 'short',
      '/b': 'lost',
      '/c': links('e'),
      '/e': redirect('/d'),
      '/d': stallsOnce('d'),
    });
    const { start, run } = workspace();
    const { child, ended } = start(['mirror', site.url, '-o', folder, '--concurrency', '1', ...flags]);
    await eventually(() => expect(site.paths()).toContain('/d'));
    child.kill('SIGKILL');
    await ended;
    for (const [path, content] of Object.entries(readTree(folder))) damage(join(folder, path), content);
    site.log.length = 0;
    expect((await run(['resume'])).stderr).toContain('Fetching 2 files again');
    expect(
      site
        .paths()
        .filter((path) => path.length <= 2)
        .sort(),
    ).toEqual(['/a', '/b', '/d']);
    expect(readTree(home)).toMatchObject({ 'a.html': 'short', 'b.html': 'lost', 'd.html': 'd' });
  },
);

test('a file of the wrong size in the copy is fetched again, by resuming or by an update', async () => {
  const { site, folder, home } = await mirrorable({
    '/': versioned(links('/a.txt', '/b')),
    '/a.txt': text('whole'),
    '/b': versioned(links('/')),
  });
  const { run } = workspace();
  await run(['mirror', site.url, '-o', folder]);
  const whole = readTree(home);
  for (const command of [
    ['resume', '1'],
    ['mirror', site.url, '-o', folder, '--incremental'],
  ]) {
    for (const name of ['index.html', 'a.txt']) truncateSync(join(home, name), 3);
    site.log.length = 0;
    await run(command);
    expect(readTree(home)).toEqual(whole);
    expect(site.log.filter(({ path, headers }) => path === '/b' && !headers['if-none-match'])).toEqual([]);
  }
});

test('an update that a limit cuts short keeps the links to what it did not reach', async () => {
  const { mirror } = await mirrorable({
    '/': `${links('/a', '/b.txt')}<img src=/i>`,
    '/a': 'a',
    '/b.txt': text('b'),
    '/i': typed('image/png', ''),
  });
  const old = await mirror();
  expect(await mirror({ limits: { pages: 1 } })).toEqual(old);
});
