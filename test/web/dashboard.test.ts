import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, test, vi } from 'vitest';
import { workspace } from '../support/cli.js';
import { links, reply, serve } from '../support/server.js';
import { describeInBrowser, hostileSite, injected, MARKUP, openTab, smallSite, textsOf, URL_CELLS } from './browser.js';
import { startServe, TOKEN } from './service.js';

// Each test starts a service and a browser page, and some start the service twice.
vi.setConfig({ testTimeout: 180_000 });

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
const stateOf = (page: Page) => textsOf(page, '.title [role=status]');

async function openRun(open: (url: string) => Promise<Page>, service: { signedIn: string }, id = 1) {
  const page = await open(service.signedIn);
  await page.locator(`a[href="#/runs/${id}"]`).click();
  return page;
}

describeInBrowser('the dashboard', (open) => {
  test('asks for the token, keeps it nowhere that a script can read, and signs out', async () => {
    const page = await open((await startServe()).url);
    await page.getByLabel('Token').fill('wrong');
    await page.keyboard.press('Enter');
    await textsOf(page, '[role=alert]').toEqual(['That is not the token of this service.']);
    await page.getByLabel('Token').fill(TOKEN);
    await page.keyboard.press('Enter');
    await textsOf(page, '.empty strong').toEqual(['No runs yet']);
    expect(await page.evaluate('[document.cookie, localStorage.length, sessionStorage.length]')).toEqual(['', 0, 0]);
    await page.reload();
    await press(page, 'Sign out');
    await textsOf(page, 'h1').toEqual(['Sign in']);
    await page.reload();
    await textsOf(page, 'h1').toEqual(['Sign in']);
  });

  test('signs in from the printed link, and says why a run is refused or not there', async () => {
    const [site, service] = await Promise.all([serve(smallSite()), startServe([])]);
    const page = await open(service.signedIn);
    await press(page, 'New run');
    expect(page.url()).not.toContain(TOKEN);
    await page.keyboard.type(site.url);
    await page.keyboard.press('Enter');
    await textsOf(page, 'dialog [role=alert]').toEqual([expect.stringContaining('--allow-private')]);
    expect(site.log).toEqual([]);
    await page.goto(`${service.url}/#/runs/7`);
    await textsOf(page, '[role=alert]').toEqual([expect.stringContaining('run 7')]);
    await page.context().clearCookies();
    await textsOf(page, 'h1').toEqual(['Sign in']);
  });

  test('a run that it starts is watched, paused, resumed, and outlives kill -9 of the service', async () => {
    // A chain of pages that goes on until the test ends it.
    let last = Infinity;
    const site = await serve({
      '/sitemap.xml': reply('', {}, 404),
      '*': (request, response) => {
        const number = Number(request.url?.slice(1)) || 0;
        reply(number < last ? links(`/${number + 1}`) : '')(request, response);
      },
    });
    const service = await startServe();
    const page = await open(service.signedIn);
    const requested = async () => Number(await page.locator('.figures .value').first().innerText());
    const passes = (count: number) => expect.poll(requested).toBeGreaterThan(count);
    await press(page, 'New run');
    await page.getByLabel('Start URL').fill(site.url);
    await page.getByLabel('Rate limit (requests/s)').fill('4');
    await press(page, 'Start run');
    await passes(2);
    await page.getByRole('img', { name: /At most [1-9]\d* URLs? a second/ }).waitFor();
    await textsOf(page, '[aria-label=Hosts] td').toContain(site.host);
    await textsOf(page, '[aria-label=Statuses] .bars li').toEqual([expect.stringMatching(/^200 OK \d+/)]);

    await press(page, 'Pause');
    await stateOf(page).toEqual(['Paused']);
    await textsOf(page, '.figures > div').toContain('URLs a second 0 0 in flight');
    const paused = site.paths().length;
    await page.waitForTimeout(1500);
    expect(site.paths()).toHaveLength(paused);
    await press(page, 'Resume');
    await passes(paused + 1);

    await service.kill();
    await textsOf(page, '[role=alert]').toEqual([expect.stringContaining('does not answer')]);
    last = site.paths().length + 3;
    await service.restart();
    await stateOf(page).toEqual(['Done']);
    await expect.poll(requested).toBe(last + 1);
    await textsOf(page, '[role=alert]').toEqual([]);
  });

  test('shows problems and URLs, explains one, downloads the report, and starts a spider on a folder', async () => {
    const [site, service] = await Promise.all([serve(smallSite()), startServe()]);
    await service.finish({ start: site.url });
    const page = await openRun(open, service);
    await openTab(page, 'Problems');
    await textsOf(page, '.target').toEqual(['/gone', '/private/x']);
    await openTab(page, 'URLs');
    await page.getByRole('button', { name: 'Skipped' }).click();
    await textsOf(page, URL_CELLS).toEqual(['/private/x']);
    await page.getByRole('grid').press('Enter');
    await textsOf(page, '.steps tr').toContainEqual(expect.stringMatching(/^robots\S* Forbid/));
    await textsOf(page, '.links li').toEqual(['/']);
    await page.keyboard.press('Escape');

    await press(page, 'Download');
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Report').click()]);
    expect(readFileSync(await download.path(), 'utf8')).toContain('<title>Crawl report</title>');

    await openTab(page, 'Site tree');
    await press(page, `Crawl from ${site.url}docs/`);
    expect(await page.getByRole('combobox', { name: 'Scope' }).inputValue()).toBe('subtree');
    site.routes['/docs/'] = '';
    site.log.length = 0;
    await press(page, 'Start run');
    await textsOf(page, '.title p').toEqual([expect.stringMatching(/^Done Run 2/)]);
    expect(site.paths().sort()).toEqual(['/docs/', '/docs/a.html', '/docs/b.html']);
    page.once('dialog', (dialog) => dialog.accept());
    await press(page, 'Delete');
    await textsOf(page, 'td p').toEqual(['Run 1 · crawl']);
  });

  test('reads a long list of URLs a page at a time', async () => {
    const paths = Array.from({ length: 1500 }, (_, index) => `/p/${index}`);
    const [site, service] = await Promise.all([serve({ '/': links(...paths) }), startServe()]);
    await service.finish({ start: site.url, limits: { depth: 0 } });
    const page = await openRun(open, service);
    await openTab(page, 'URLs');
    await textsOf(page, 'output').toEqual([expect.stringMatching(/^The first/)]);
    await page.getByRole('grid').press('End');
    await textsOf(page, 'output').toEqual(['1,501 URLs']);
    await page.getByRole('grid').press('End');
    await textsOf(page, URL_CELLS).toContain('/p/1499');
  });

  test("scrapes from the form, compares two runs, and keeps a hostile page's text as text", async () => {
    const [site, service] = await Promise.all([serve({ '/': '<h1>Calm</h1>' }), startServe()]);
    await service.finish({ start: site.url, profile: 'scrape', scrape: [{ fields: { title: 'h1' } }] });
    Object.assign(site.routes, hostileSite());
    const page = await open(service.signedIn);
    await press(page, 'New run');
    await page.getByLabel('Start URL').fill(site.url);
    const job = page.getByRole('combobox', { name: 'Job' });
    await job.selectOption('scrape');
    expect(await job.locator('option').evaluateAll((options) => options.map(({ value }) => value))).toEqual([
      'crawl',
      'check',
      'scrape',
      'discover',
    ]);
    expect(await page.getByRole('combobox', { name: 'Scope' }).inputValue()).toBe('url');
    await page.getByLabel('Its fields').fill('title = h1');
    await press(page, 'Start run');
    await stateOf(page).toEqual(['Done']);
    await openTab(page, 'Items');
    await textsOf(page, 'td').toEqual([MARKUP, '/']);
    expect(await injected(page)).toBe(0);
    await openTab(page, 'Changes');
    await textsOf(page, 'td').toEqual(expect.arrayContaining(['Content', 'title: Calm', `title: ${MARKUP}`]));
    expect(await injected(page)).toBe(0);

    await service.finish({ start: site.url, positions: true });
    await page.goto(`${service.url}/#/runs/3/problems`);
    await textsOf(page, '.referrers q').toContain(MARKUP);
    expect(await injected(page)).toBe(0);
  });

  test('makes, pauses and deletes a schedule, and shows the alert of one that fails', async () => {
    const [site, down] = await Promise.all([serve(smallSite()), serve({ '/': reply('', {}, 404) })]);
    const space = workspace();
    writeFileSync(
      join(space.cwd, 'dragline.yaml'),
      `schedules: { down: { every: 1h, run: { start: "${down.url}" } } }`,
    );
    const page = await open((await startServe(['--allow-private'], space)).signedIn);
    await openTab(page, 'Alerts');
    await textsOf(page, '[aria-label=Firing] li').toContainEqual(expect.stringMatching(/down · failed-runs/));

    await openTab(page, 'Schedules');
    await press(page, 'New schedule');
    await page.getByRole('textbox', { name: 'Name' }).fill('down');
    await page.getByLabel('Fires').selectOption('cron');
    await page.getByRole('textbox', { name: 'Cron expression' }).fill('0 3 1 1 *');
    await page.getByLabel('Start URL').fill(site.url);
    await press(page, 'Save schedule');
    await textsOf(page, 'dialog [role=alert]').toEqual([expect.stringContaining('already')]);
    await page.getByRole('textbox', { name: 'Name' }).fill('yearly');
    await press(page, 'Save schedule');
    const card = page.getByRole('region', { name: 'yearly' });
    await card.getByRole('button', { name: 'Run now' }).click();
    await card.getByRole('link', { name: /done$/ }).waitFor();
    await card.getByRole('button', { name: 'Pause' }).click();
    await textsOf(page, '.schedule h2').toContain('yearly Paused');
    page.once('dialog', (dialog) => dialog.accept());
    await press(page, 'Delete');
    await textsOf(page, '.schedule h2').toEqual(['down Active']);
  });
});
