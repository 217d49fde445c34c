import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { serve } from '../support/server.js';

test('every job keeps the facts of its pages, which export and explain show', async () => {
  const head = '<title>=Saws</title><meta name=description content=Sharp><link rel=canonical href=/saws>';
  const site = await serve({ '/': `<html lang=en>${head}<h1>Our saws</h1><p>They cut.`, '/saws': '' });
  const { run, records } = workspace();
  const facts = { title: '=Saws', description: 'Sharp', h1: 'Our saws', lang: 'en', noindex: false, words: 4 };
  for (const job of [['check'], ['mirror'], ['scrape', '--field', 'name=h1']]) {
    await run([...job, site.url]);
    expect((await records(['export', 'pages']))[0]).toEqual({ url: site.url, canonical: `${site.url}saws`, ...facts });
  }
  expect((await run(['export', 'pages', '--format', 'csv'])).stdout).toBe(
    `url,title,description,h1,lang,canonical,noindex,words\n${site.url},'=Saws,Sharp,Our saws,en,${site.url}saws,false,4\n`,
  );
  expect((await run(['explain', '/'])).stdout).toContain('\nTitle: =Saws\n');
});

test('a secret that a page repeats is in neither its facts nor its text', async () => {
  const secret = 'k_3y*Zq9_long-enough';
  const head = `<title>${secret}</title><meta name=description content=${secret}><link rel=canonical href="/?k=${secret}">`;
  const site = await serve({ '*': `${head}<main><h1>${secret}</h1><p>Your key is ${secret}, keep it.` });
  const { run } = workspace();
  await run(['crawl', site.url, '--text', '--scope', 'url', '-H', 'X-Api-Key: ${KEY}'], { env: { KEY: secret } });
  const { stdout } = await run(['export', 'pages']);
  expect(stdout).toContain('Your key is');
  expect(stdout).not.toContain('Zq9');
});

test('export confirms a file that it wrote, unless it is told to be quiet', async () => {
  const site = await serve({ '/': '<title>Saws</title>' });
  const { run } = workspace();
  await run(['crawl', site.url]);
  const said = async (...args: string[]) => (await run(['export', ...args])).stderr;
  expect(await said('emails', '-o', 'a.csv')).toBe('Wrote the email addresses of run 1 to a.csv.\n');
  expect(await said('sitemap', '-o', 'a.xml')).toBe('Wrote the sitemap of run 1 to a.xml.\n');
  expect(await run(['export', 'pages', '-o', 'a.csv', '--quiet'])).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(await said('pages', '-o', '-')).toBe('');
});
