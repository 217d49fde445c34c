import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { service, TOKEN, webhook } from '../service/harness.js';
import { text } from '../support/server.js';
import { describeInBrowser, openTab, textsOf } from './browser.js';

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
const choose = (page: Page, name: string, label: string) =>
  page.locator(`select[name=${name}]`).selectOption({ label });

describeInBrowser("the dashboard's schedules", (open) => {
  test('one is made without cron, shows when it will fire, and shows a webhook that fails', async () => {
    const [api, hook] = await Promise.all([service(), webhook(text('no', 410))]);
    const page = await open(`${api.url}/#token=${TOKEN}`, { locale: 'en-GB', timezoneId: 'Europe/Berlin' });
    await openTab(page, 'Schedules');
    await press(page, 'New schedule');
    await page.getByRole('textbox', { name: 'Name' }).fill('weekly');
    await page.getByLabel('Start URL').fill(hook.url);
    await textsOf(page, '.next-firings span').toEqual(['Next firings, in Europe/Berlin']);
    await choose(page, 'kind', 'Every week');
    await choose(page, 'weekday', 'Friday');
    await page.getByLabel('At', { exact: true }).fill('18:30');
    await choose(page, 'timezone', 'Asia/Tokyo');
    await textsOf(page, '.next-firings li').toEqual(Array(3).fill(expect.stringMatching(/^Friday.* 18:30$/)));
    await choose(page, 'to', 'A webhook');
    await page.getByLabel('Webhook URL').fill(hook.url);
    await page.getByLabel('Changes').uncheck();
    await press(page, 'Save schedule');
    await textsOf(page, '.schedule dd').toContain('every Friday at 18:30 (Asia/Tokyo)');
    const { definition, nextAt } = await api.get('/api/schedules/weekly');
    expect([definition.notify.on, nextAt]).toEqual([['broken-link', 'failure'], expect.stringContaining('T09:30')]);

    await press(page, 'Send a test notice');
    await textsOf(page, '.schedule .failed').toEqual([expect.stringContaining('answered 410')]);
    await textsOf(page, '.top .count').toEqual(['1']);
    await openTab(page, 'Alerts');
    await textsOf(page, '[aria-label="Where notices go"] li').toEqual([
      expect.stringMatching(/^Failing .*schedule weekly/),
    ]);
  });

  test('an edit changes what was typed, and keeps the webhook and what the form lacks', async () => {
    const [api, hook] = await Promise.all([service(), webhook()]);
    const run = {
      start: [hook.url, `${hook.url}other`],
      profile: 'scrape',
      exclude: '*.pdf',
      limits: { pages: 5, depth: 2, duration: '1m' },
      scrape: { name: 'own', fields: { title: { css: 'h1' } } },
    };
    const notify = { on: ['failure'], webhook: hook.url };
    const { json } = await api.ask('PUT', '/api/schedules/it', { cron: '0 3 1 1 *', retries: 2, notify, run });
    const page = await open(`${api.url}/#token=${TOKEN}`);
    await openTab(page, 'Schedules');
    await press(page, 'Edit');
    await page.getByRole('textbox', { name: 'Cron expression' }).fill('0 3 30 2 *');
    await textsOf(page, '.next-firings p').toEqual([expect.stringContaining('never comes')]);
    await choose(page, 'kind', 'Once, after a delay');
    await page.getByLabel('Max pages').fill('9');
    await page.getByLabel('Max depth').fill('');
    await press(page, 'Save schedule');
    await textsOf(page, '.schedule dd').toContain('once, after 6 h');
    expect((await api.get('/api/schedules/it')).definition).toEqual({
      after: '6h',
      retries: 2,
      notify: json.definition.notify,
      run: { ...run, limits: { pages: 9, duration: '1m' } },
    });
    await press(page, 'Send a test notice');
    await textsOf(page, '.schedule [role=status]').toEqual(['It was delivered.']);
    expect(hook.notices()).toMatchObject([{ event: 'test', schedule: 'it' }]);
  });
});
