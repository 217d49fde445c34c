import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfigFile } from '../../src/config/file.js';
import type { CrawlEvent, Plugin, SpiderOptions } from '../../src/index.js';
import { EVENT_KINDS } from '../../src/model/events.js';
import { workspace } from '../support/cli.js';
import { crawlSite } from '../support/crawl.js';
import { links, serve, tempFolder } from '../support/server.js';

const smallSite = () => serve({ '/': links('/a', '/gone'), '/a': links('/b'), '/b': links() });

function recorder() {
  const events: CrawlEvent[] = [];
  const on = Object.fromEntries(
    Object.keys(EVENT_KINDS).map((name) => [name, (event: CrawlEvent) => events.push(event)]),
  );
  const plugin: Plugin = { name: 'recorder', on };
  return { plugin, events, types: () => [...new Set(events.map(({ type }) => type))].sort() };
}

describe('loading', () => {
  test("a module is loaded any number of times, with its options, from the configuration's folder", async () => {
    const site = await smallSite();
    const { cwd } = workspace();
    writeFileSync(
      join(cwd, 'count.mjs'),
      `export default ({ label = 'plain' }) => {
        let count = 0;
        return { name: label, on: { resource: () => count++ }, finish: () => console.error(label, count) };
      };`,
    );
    writeFileSync(
      join(cwd, 'own.yaml'),
      `plugins:
        - count.mjs
        - { use: ./count.mjs, options: { label: failed }, filter: errors }
        - { use: log, options: { file: logs/run.log } }`,
    );
    const { code, stderr } = await workspace().run(['crawl', site.url, '--config', join(cwd, 'own.yaml')]);
    expect(code).toBe(0);
    expect(stderr).toContain('plain 4\nfailed 1\n');
    expect(readFileSync(join(cwd, 'logs/run.log'), 'utf8')).toContain(`error 404 ${site.origin}/gone`);
  });

  test.each([
    ['- consol', /dragline.yaml:2:3: plugins.0: .*Did you mean "console"/],
    ['- { use: lgo }', /dragline.yaml:2:5: plugins.0.use: .*Did you mean "log"/],
    ['- { use: log, options: { fiel: x } }', /dragline.yaml:2:26: plugins.0.options.fiel: .*Did you mean "file"/],
    ['- { use: log, filter: { crawl: eror } }', /plugins.0.filter.crawl: .*Did you mean "errors"/],
    ['- { use: ./ok.mjs, filtr: none }', /plugins.0.filtr: .*Did you mean "filter"/],
    ['- name: log', /plugins.0.use: not a valid choice/],
    ['- ./absent.mjs', /Cannot load .*absent.mjs/],
    ['- ./number.mjs', /default export of .*number.mjs is not a plugin/],
    ['- ./throws.mjs', /throws.mjs could not be made: no key/],
    ['- ./typo.mjs', /listens for "fetchd"/],
    ['- { use: ./ok.mjs, options: { a: 1 } }', /takes no options/],
  ])('%s is refused before any request', async (entry, message) => {
    const [site, folder] = [await smallSite(), tempFolder()];
    const modules = {
      ok: "{ name: 'ok', start() {} }",
      number: '7',
      throws: "() => { throw new Error('no key'); }",
      typo: "{ name: 'typo', on: { fetchd() {} } }",
    };
    for (const [name, code] of Object.entries(modules))
      writeFileSync(join(folder, `${name}.mjs`), `export default ${code}`);
    writeFileSync(join(folder, 'dragline.yaml'), `plugins:\n${entry}\n`);
    const crawling = loadConfigFile(join(folder, 'dragline.yaml')).then((config) => crawlSite(site.url, config));
    await expect(crawling).rejects.toMatchObject({ name: 'UsageError', message: expect.stringMatching(message) });
    expect(site.log).toEqual([]);
  });

  test('config check loads the plugins', async () => {
    const { cwd, run } = workspace();
    writeFileSync(join(cwd, 'dragline.yaml'), 'plugins: [./absent.mjs]');
    expect(await run(['config', 'check'])).toMatchObject({ code: 2, stderr: expect.stringContaining('absent.mjs') });
  });
});

describe('filters', () => {
  test('errors and non-errors divide the events between them', async () => {
    const [all, errors, others, none] = [recorder(), recorder(), recorder(), recorder()];
    await crawlSite((await smallSite()).url, {
      plugins: [
        all.plugin,
        { use: errors.plugin, filter: 'errors' },
        { use: others.plugin, filter: 'non-errors' },
        { use: none.plugin, filter: 'none' },
      ],
    });
    expect(errors.types()).toEqual(['error', 'resource']);
    expect(others.events).toEqual(all.events.filter((event) => !errors.events.includes(event)));
    expect(none.events).toEqual([]);
  });

  test("an event must pass the global filter of its kind and then the plugin's, but listeners get all", async () => {
    const { plugin, types } = recorder();
    let monitored = 0;
    await crawlSite(
      (await smallSite()).url,
      {
        eventFilter: { monitor: 'none', engine: ({ type }) => type !== 'stopped' },
        plugins: [{ use: plugin, filter: { crawl: ({ type }) => type === 'parsed', monitor: 'all' } }],
      },
      (spider) => spider.on('queue', () => monitored++),
    );
    expect(types()).toEqual(['parsed', 'started', 'summary']);
    expect(monitored).toBeGreaterThan(0);
  });

  test('a filter can be a module', async () => {
    const { plugin, types } = recorder();
    const module = join(tempFolder(), 'sites.mjs');
    writeFileSync(module, "export default (event) => event.type === 'site'");
    const eventFilter = { crawl: { module }, engine: 'none', monitor: 'none' } as const;
    await crawlSite((await smallSite()).url, { eventFilter, plugins: [plugin] });
    expect(types()).toEqual(['site']);
  });
});

describe('a failing plugin', () => {
  const fail = (): never => {
    throw new Error('out of order');
  };
  const faults: Record<string, Omit<Plugin, 'name'>> = {
    start: { start: fail, fetch: () => new Promise(() => undefined) },
    'a listener': { on: { fetched: fail } },
    send: { send: fail },
    needsBody: { needsBody: fail },
    visit: { visit: fail },
    idle: { idle: fail },
    finish: { finish: fail },
    'fetch, before the request': { fetch: fail },
    'fetch, after the answer': { fetch: (request, next) => next(request).then(fail) },
    'fetch, having taken the body': {
      fetch: async (request, next) => (await next(request)).body.bytes(10_000).then(fail),
    },
  };

  async function crawlWith(plugins: SpiderOptions['plugins']) {
    const site = await smallSite();
    const warnings: string[] = [];
    const run = await crawlSite(site.url, { plugins }, (spider) =>
      spider.on('warning', ({ message }) => warnings.push(message)),
    );
    return { site, warnings, ...run };
  }

  test.each(Object.keys(faults))('in %s is reported once, and the crawl and other plugins go on', async (hook) => {
    const { plugin, events } = recorder();
    const { site, summary, at, warnings } = await crawlWith([{ name: 'faulty', ...faults[hook] }, plugin]);
    expect(summary.state).toBe('done');
    expect(['/', '/a', '/b', '/gone'].map((path) => at[path]?.status)).toEqual([200, 200, 200, 404]);
    expect(warnings).toEqual([expect.stringMatching(/faulty.*out of order/)]);
    expect(events.filter(({ type }) => type === 'resource')).toHaveLength(4);
    expect(site.paths()).toHaveLength(hook.includes('taken') ? 8 : 4);
  });

  test('that forgets to return the response loses no page', async () => {
    const fetch: Plugin['fetch'] = async (request, next) => void next(request) as never;
    const { site, warnings } = await crawlWith([{ name: 'forgetful', fetch }]);
    expect(site.paths().sort()).toEqual(['/', '/a', '/b', '/gone']);
    expect(warnings).toEqual([expect.stringContaining('it returned no response')]);
  });

  test("is not blamed for the network's failure", async () => {
    const site = await serve({ '/': links('/cut'), '/cut': (request) => request.socket.destroy() });
    const plugin: Plugin = { name: 'passing', fetch: (request, next) => next(request) };
    const { at, summary } = await crawlSite(site.url, { plugins: [plugin] });
    expect(at['/cut']?.state).toBe('fetch-error');
    expect(summary.warnings).toEqual([]);
  });

  test('that is built in and cannot write is left out', async () => {
    const { summary, warnings } = await crawlWith([{ use: 'log', options: { file: tempFolder() } }]);
    expect(warnings).toEqual([expect.stringMatching(/log failed to start.*is a folder/)]);
    expect(summary.requested).toBe(4);
  });
});
