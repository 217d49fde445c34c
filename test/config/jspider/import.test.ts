import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { importJSpider } from '../../../src/config/jspider/import.js';
import { planRun } from '../../../src/config/resolve.js';
import { validateConfig } from '../../../src/config/validate.js';
import { workspace } from '../../support/cli.js';
import { links, serve, tempFolder, text } from '../../support/server.js';

const PACKAGE = 'net.javacoding.jspider.mod';

/** Files by their name less `.properties`, in ISO-8859-1 as Java has them. */
function jspiderFolder(files: Record<string, string>): string {
  const root = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, `${name}.properties`), content, 'latin1');
  }
  return root;
}

async function convert(files: Record<string, string>) {
  const imported = await importJSpider(jspiderFolder({ jspider: '', ...files }));
  validateConfig(imported.config);
  return imported;
}

const chain = (list: string, ...rules: string[]) =>
  `${list}.count=${rules.length}\n${rules
    .flatMap((rule, index) => {
      const [name, ...settings] = rule.split(' ');
      const at = `${list}.${index + 1}`;
      return [`${at}.class=${PACKAGE}.rule.${name}Rule`, ...settings.map((setting) => `${at}.config.${setting}`)];
    })
    .join('\n')}\n`;

test.each([
  ['default', 'crawl'],
  ['checkErrors', 'check'],
  ['download', 'mirror'],
])('the profile %s is %s', (alias, name) => {
  const settingsOf = (profile: string) => ({ ...planRun({ profile }).settings, profile: [] });
  expect(settingsOf(alias)).toEqual(settingsOf(name));
});

test('every rule has its counterpart, in either spelling of the keys', async () => {
  const rules = {
    AcceptAll: 'acceptAll',
    RejectAll: 'rejectAll',
    BaseSiteOnly: 'baseSiteOnly',
    BaseURLOnly: 'baseUrlOnly',
    'BoundedDepth depth.min=1 depth.max=3': { folderDepth: { min: 1, max: 3 } },
    ExternallyReferencedOnly: 'externallyReferencedOnly',
    InternallyReferencedOnly: 'internallyReferencedOnly',
    'ForbiddenPath path=/café': { forbidPath: '/café' },
    'MaxNumberOfURLParams max=2': { maxParams: 2 },
    'MaxResourcesPerSite max=50': { maxResourcesPerSite: 50 },
    NoURLParams: 'noParams',
    OnlyDeeperInSite: 'onlyDeeper',
    OnlyHttpProtocol: 'httpOnly',
  };
  const { config, notes } = await convert({
    jspider:
      chain('jspider.rules.spider', ...Object.keys(rules)) + chain('jspider.rule.parser', 'TextHtmlMimeTypeOnly'),
  });
  expect(config.rules).toEqual({ fetch: Object.values(rules), parse: [{ contentType: 'text/html' }] });
  expect(notes).toEqual([]);
});

test('sites keep their politeness settings, and a port needs no escape', async () => {
  const { config, notes } = await convert({
    jspider:
      'jspider.threads.spiders.count 3\njspider.proxy.use=TRUE\njspider.proxy.host=gate\njspider.proxy.port=3128',
    Sites: 'jspider.site.config.base=home\njspider.site.config.default=skip\na.example:81=load\nb.example\\:82=skip',
    'sites/home': `site.robotstxt.obey=false\nsite.cookies.use=false\nsite.proxy.use=false\nsite.userAgent=Bot
      site.throttle.provider=x.DistributedLoadThrottleProvider\nsite.throttle.config.interval=500`,
    'sites/Skip': 'site.handle=false\nsite.cookies.use=true',
    'sites/load': `site.robotstxt.fetch=false\nsite.throttle.provider=SimultaneousUsersThrottleProvider
      site.throttle.config.thinktime.min=20\nsite.throttle.config.thinktime.max=50\n${chain('site.rules.spider', 'NoURLParams')}`,
  });
  expect(config).toEqual({
    scope: 'site',
    concurrency: 3,
    proxy: 'http://gate:3128',
    sites: {
      base: { robots: 'ignore', cookies: false, proxy: false, userAgent: 'Bot', throttle: { interval: '500ms' } },
      default: { handle: false },
      'a.example:81': {
        handle: true,
        robots: 'skip',
        cookies: true,
        throttle: { users: 3, thinkTime: { min: '20ms', max: '50ms' } },
        rules: { fetch: ['noParams'] },
      },
      'b.example:82': { handle: false },
    },
  });
  expect(notes).toEqual([]);
});

test.each([
  ['site.handle=true', { scope: 'any' }],
  [chain('site.rules.spider', 'BaseSiteOnly'), { scope: 'site' }],
  [chain('site.rules.parser', 'BaseSiteOnly'), { scope: 'site', beyondScope: 'links' }],
])('the scope is as wide as the rules for other sites allow: %#', async (site, expected) => {
  const { scope, beyondScope } = (await convert({ 'sites/default': site })).config;
  expect({ scope, beyondScope }).toEqual(expected);
});

test('plugins keep their order, options and filters', async () => {
  const names = ['console', 'file', 'status', 'disk', 'velocity', 'xml'];
  const { config } = await convert({
    plugin: `jspider.filter.enabled=true\njspider.filter.monitoring=${PACKAGE}.eventfilter.AllowNoneEventFilter
      jspider.plugin.count=6\n${names.map((name, index) => `jspider.plugin.${index + 1}.config=${name}`).join('\n')}`,
    'plugins/console': `plugin.class=ConsolePlugin\nplugin.config.prefix=[x]\nplugin.config.addspace=true
      plugin.filter.enabled=false\nplugin.filter.spider=AllowNoneEventFilter`,
    'plugins/file': `plugin.class=FileWriterPlugin\nplugin.config.filename=./logs\\\\a.out
      plugin.filter.spider=ErrorsOnlyEventFilter\nplugin.filter.engine=NonErrorsOnlyEventFilter`,
    'plugins/status': 'plugin.class=StatusBasedFileWriterPlugin',
    'plugins/disk':
      'plugin.class=DiskWriterPlugin\nplugin.config.output.folder=/srv/a\nplugin.config.output.absolute=true',
    'plugins/velocity':
      'plugin.class=VelocityPlugin\nplugin.config.trace.filename=t.out\nplugin.config.dump.write=false',
    'plugins/xml': 'plugin.class=VelocityPlugin\nplugin.config.trace.write=false\nplugin.config.dump.filename=d.xml',
  });
  expect(config.eventFilter).toEqual({ monitor: 'none' });
  expect(config.plugins).toEqual([
    { use: 'console', options: { prefix: '[x] ' } },
    { use: 'log', options: { file: 'output/logs/a.out' }, filter: { crawl: 'errors', engine: 'non-errors' } },
    { use: 'status', options: { folder: 'output' } },
    { use: 'disk', options: { folder: '/srv/a' } },
    { use: 'templates', options: { trace: 'output/t.out', dump: false } },
    { use: 'xml', options: { file: 'output/d.xml' } },
  ]);
});

test('each thing that is not carried over is named, with its file and line', async () => {
  const { notes } = await convert({
    jspider: `jspider.storage.provider=Jdbc\njspider.threads.spiders.count=many
      ${chain('jspider.rules.spider', 'Own size=1', 'TextHtmlMimeTypeOnly', 'ForbiddenPath')}jspider.rules.spider.4.class=AcceptAllRule`,
    sites: 'a.example=absent',
    plugin: 'jspider.plugin.count=2000000000\njspider.plugin.1.config=own\njspider.plugin.2.config=velocity',
    'plugins/own': 'plugin.class=com.example.OwnPlugin\nplugin.config.a=1',
    'plugins/velocity': 'plugin.class=VelocityPlugin\nplugin.config.templatefolder=mine',
    'sites/spare': 'site.handle=true',
  });
  expect(notes.map((note) => note.split(': ').slice(0, 2).join(' '))).toEqual([
    'jspider.properties:1 jspider.storage.provider',
    'jspider.properties:2 jspider.threads.spiders.count',
    'jspider.properties:4 jspider.rules.spider.1.class',
    'jspider.properties:6 jspider.rules.spider.2.class',
    'jspider.properties:7 jspider.rules.spider.3.class',
    'jspider.properties:8 jspider.rules.spider.4.class',
    'plugin.properties:1 jspider.plugin.count',
    'plugins/own.properties:1 plugin.class',
    'plugins/velocity.properties:2 plugin.config.templatefolder',
    'sites.properties:1 a.example',
    'sites/spare.properties nothing refers to this file.',
  ]);
});

test("a proxy's password is neither written nor printed", async () => {
  const jspider = ['use=true', 'host=gate', 'port=8080', 'authenticate=true', 'user=CORP\\\\a b', 'password=hunter2']
    .map((line) => `jspider.proxy.${line}`)
    .join('\n');
  const { stdout, stderr } = await workspace().run(['config', 'import', jspiderFolder({ jspider })]);
  expect(stdout).toContain('proxy: http://CORP%5Ca%20b:${PROXY_PASSWORD}@gate:8080');
  expect(stderr).toMatch(/jspider.proxy.password: .*PROXY_PASSWORD/);
  expect(stdout + stderr).not.toContain('hunter2');
});

test("JSpider's own folder is refused with the configurations that it holds", async () => {
  const home = jspiderFolder({ 'conf/download/jspider': '' });
  await expect(importJSpider(home)).rejects.toMatchObject({
    code: 'bad-jspider',
    hint: expect.stringContaining(join(home, 'conf', 'download')),
  });
});

test('an imported configuration passes the check and crawls as JSpider would', async () => {
  const other = await serve({ '/': links('/further') });
  const site = await serve({
    '/robots.txt': text('User-agent: *\nDisallow: /'),
    '/': links('/a', '/private/x', '/gone', other.url),
    '/a': links(),
  });
  const folder = jspiderFolder({
    jspider: `jspider.userAgent=Old/1.0 \\\n  (kept)\n${chain('jspider.rules.parser', 'TextHtmlMimeTypeOnly')}`,
    sites: 'jspider.site.config.base=base\njspider.site.config.default=other',
    'sites/base': `site.robotstxt.obey=false\n${chain('site.rules.spider', 'ForbiddenPath path=/private')}`,
    'sites/other': chain('site.rules.parser', 'BaseSiteOnly'),
    plugin: 'jspider.plugin.count=1\njspider.plugin.1.config=status',
    'plugins/status': `plugin.class=${PACKAGE}.plugin.statusbasedfilewriter.StatusBasedFileWriterPlugin`,
  });
  const { cwd, run } = workspace();
  const importing = ['config', 'import', folder, '-o', 'dragline.yaml'];
  for (const args of [importing, ['config', 'check'], ['crawl', site.url]]) expect((await run(args)).code).toBe(0);
  expect([site.paths().sort(), other.paths()]).toEqual([['/', '/a', '/gone'], ['/']]);
  expect(site.log.at(-1)?.headers['user-agent']).toBe('Old/1.0 (kept)');
  expect(readFileSync(join(cwd, 'output/404.out'), 'utf8')).toBe(`${site.url}gone\n  from ${site.url}\n`);
  expect((await run(importing)).stderr).toContain('it already exists');
});
