import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CLI, workspace } from '../../support/cli.js';
import { describeConformance, describeWith, onPath } from '../../support/needs.js';
import { type Handler, links, redirect, reply, serve, text } from '../../support/server.js';
import { certificateMaker } from '../../support/tls.js';

const issue = certificateMaker();
const BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const attachment = (name: string) => reply('new', { 'content-disposition': `attachment; ${name}` });
const breaksOff: Handler = (_, response) =>
  response.writeHead(200, { 'content-length': 100 }).write('half', () => response.destroy());

describe('headers and info', () => {
  test('every hop is shown, and gets the cookies of those before it', async () => {
    const site = await serve({ '/': redirect('/b', 302, { 'set-cookie': ['a=1', 'b=2'] }), '/b': text('gone', 404) });
    const { code, stdout } = await workspace().run(['headers', site.url]);
    expect(stdout).toMatch(/^302 Found .*set-cookie: a=1\nset-cookie: b=2\n.*\n404 Not Found .*content-length: 4/s);
    expect([code, site.log[1]?.headers.cookie]).toEqual([0, 'a=1; b=2']);
  });

  test('info measures the unpacked body, after a retry', async () => {
    const packed = reply(gzipSync('x'.repeat(999)), { 'content-encoding': 'gzip' });
    const site = await serve({
      '/': redirect('/b', 301),
      '/b': (request, response) => (request.hit === 1 ? text('', 503) : packed)(request, response),
    });
    expect(await workspace().records(['info', site.url])).toMatchObject([
      { url: `${site.url}b`, status: 200, size: 999, contentType: 'text/html', redirects: [{ status: 301 }] },
    ]);
  });

  test('info shows the certificate, and whether it was verified', async () => {
    const authority = issue('authority', { authority: true });
    const server = createServer(issue('shop', { issuer: authority }), (_, response) => response.end('hello'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}/`;
    const { run, records } = workspace();
    const [{ tls }] = await records(['info', url, '--ca', authority.certFile]);
    expect(tls).toMatchObject({ version: 'TLSv1.3', verified: true });
    const { stdout } = await run(['info', url, '--insecure']);
    expect(stdout).toMatch(
      /NOT verified\nSubject .*shop\nIssuer .*authority\nNames .*site\.test.*\nValid .*2020.* to .*2049/,
    );
    expect(stdout).toContain(tls.certificate.pin);
  });

  test('a secret that the site echoes is not printed', async () => {
    const site = await serve({ '/': ({ headers }, response) => response.writeHead(200, { echo: headers.key }).end() });
    const env = { KEY: 'open-sesame' };
    const { stdout } = await workspace().run(['headers', site.url, '-H', `Key: \${KEY}`], { env });
    expect(site.log[0]?.headers.key).toBe(env.KEY);
    expect(stdout).toContain('echo: [redacted]');
  });

  test('loops, other schemes and, with --no-external, other hosts are not followed', async () => {
    const other = await serve({}, '127.0.0.2');
    const site = await serve({ '/loop': redirect('/loop'), '/ftp': redirect('ftp:x'), '/out': redirect(other.url) });
    for (const [path, message] of Object.entries({ loop: '21 times', ftp: 'no http', out: 'external host' })) {
      const { code, stderr } = await workspace().run(['info', site.url + path, '--no-external']);
      expect([code, stderr]).toEqual([3, expect.stringContaining(message)]);
    }
    expect(other.log).toEqual([]);
  });
});

describe('fetch', () => {
  test('a pipe gets the exact bytes', async () => {
    const site = await serve({ '/': reply(BYTES) });
    expect(await buffer(spawn(process.execPath, [CLI, 'fetch', site.url]).stdout)).toEqual(BYTES);
  });

  test("an error's page is printed, and the command fails", async () => {
    const site = await serve({});
    expect(await workspace().run(['fetch', site.url])).toMatchObject({ code: 3, stdout: 'not found' });
  });

  describeWith('script', onPath('script') && process.platform === 'linux', 'on a terminal', () => {
    test('control characters are spelt out', async () => {
      const site = await serve({ '/': text('a\x1b[2Jb\tc') });
      const { stdout } = spawn('script', ['-qc', `"${process.execPath}" "${CLI}" fetch ${site.url}`, '/dev/null']);
      expect(String(await buffer(stdout))).toContain('a\\u001b[2Jb\tc\r\n');
    });
  });
});

describe('download', () => {
  test.each([
    ['filename="../../up.txt"', 'up.txt'],
    ["filename=a; filename*=UTF-8''r%C3%A9sum%C3%A9.pdf", 'résumé.pdf'],
    ['filename=.profile', '_profile'],
    ['size=3', 'from url.zip'],
  ])('%s is saved as %s', async (parameter, name) => {
    const site = await serve({ '*': attachment(parameter) });
    const { run, cwd } = workspace();
    expect((await run(['download', `${site.url}from%20url.zip?v=1`])).stdout).toBe(`${name}\n`);
    expect(readdirSync(cwd)).toEqual([name]);
  });

  test('a file is replaced only with --force, and a link never', async () => {
    const site = await serve({ '/a': attachment('filename=a'), '/link': attachment('filename=link') });
    const { run, cwd } = workspace();
    writeFileSync(join(cwd, 'a'), 'old');
    symlinkSync('a', join(cwd, 'link'));
    expect((await run(['download', `${site.url}a`])).code).toBe(2);
    expect((await run(['download', `${site.url}link`, '--force'])).code).toBe(2);
    expect(readFileSync(join(cwd, 'a'), 'utf8')).toBe('old');
    await run(['download', `${site.url}a`, '--force']);
    expect(readFileSync(join(cwd, 'a'), 'utf8')).toBe('new');
  });

  test('a body that breaks off is fetched again, and one past the limit leaves nothing', async () => {
    const site = await serve({
      '/a': (request, response) => (request.hit === 1 ? breaksOff : reply(BYTES))(request, response),
    });
    const { run, cwd } = workspace();
    await run(['download', `${site.url}a`]);
    expect(readFileSync(join(cwd, 'a'))).toEqual(BYTES);
    expect((await run(['download', `${site.url}a`, '-o', 'b', '--max-file-size', '100'])).code).toBe(3);
    expect(readdirSync(cwd)).toEqual(['a']);
  });
});

describe('links and emails', () => {
  const PAGE = `${links('a', 'a#x', 'mailto:ada@site.test')}<form method=post action=f><input name=q value=1></form> bo@site.test`;

  test('links are resolved against where the redirects end, and forms are listed, not sent', async () => {
    const site = await serve({ '/': redirect('/d/'), '/d/': PAGE });
    expect(await workspace().records(['findlinks', site.url, '--forms', 'all'])).toMatchObject([
      { url: `${site.url}d/a`, source: 'html', method: 'GET', body: null },
      { url: `${site.url}d/f`, source: 'form', method: 'POST', body: 'q=1' },
    ]);
    expect(site.paths()).toEqual(['/', '/d/']);
  });

  test.each(['utf8', 'utf16le'] as const)('a document in %s is read from standard input', async (encoding) => {
    const input = Buffer.from(PAGE, encoding);
    const { run } = workspace();
    expect((await run(['links', '-', '--base', 'https://site.test/'], { input })).stdout).toBe('https://site.test/a\n');
    expect((await run(['emails', '-'], { input })).stdout).toBe('ada@site.test\nbo@site.test\n');
  });

  test('a missing file is not taken for a host', async () => {
    const { code, stderr } = await workspace().run(['links', 'page.html']);
    expect([code, stderr]).toEqual([2, expect.stringContaining('Cannot read page.html')]);
  });

  describeConformance('zap-links', "ZAP's cases", (folder) => {
    test.each([/inline\/robots-shouldFind/, /inline\/text-shouldFind/, /Applet/, /DocTypeWithFull/, /Ping/])(
      '%s gives every http URL',
      async (name) => {
        const cases = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
        const { file, base_url, urls } = cases.find((one: { file: string }) => name.test(one.file));
        const found = await workspace().records(['links', join(folder, file), '--base', base_url, '--sources', 'all']);
        const expected = urls.filter((url: string) => url.startsWith('http'));
        expect(found.map(({ url }) => url)).toEqual(expect.arrayContaining(expected));
      },
    );
  });
});
