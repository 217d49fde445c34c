import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createDiscoverer } from '../../../src/discover/discoverer.js';
import type { Link } from '../../../src/model/link.js';
import { describeConformance } from '../../support/needs.js';

function inPage(html: string | Buffer, url = 'http://site.test/', values = {}) {
  const discoverer = createDiscoverer({ sources: [], forms: { send: 'all', values }, positions: false, maxLinks: 1e6 });
  return discoverer.discover({ url: new URL(url), headers: {}, mediaType: 'text/html', body: Buffer.from(html) });
}

test('gives one request for each submit button, with the configured values', async () => {
  const html =
    '<form action=/s><input name=q><button name=a></button><button formmethod=post></button><button disabled>';
  expect((await inPage(html, undefined, { q: 'silk' })).links).toEqual([
    { url: 'http://site.test/s?q=silk&a=', source: 'form', kind: 'form' },
    {
      url: 'http://site.test/s',
      source: 'form',
      kind: 'form',
      method: 'POST',
      body: 'q=silk',
      bodyType: 'application/x-www-form-urlencoded',
    },
  ]);
});

test('makes no request for a form that leads to no site', async () => {
  const forms = ['method=dialog', 'action=javascript:go()', 'action=mailto:a@example.com', 'action="http://a b"'];
  expect(await inPage(forms.map((form) => `<form ${form}></form>`).join(''))).toMatchObject({
    links: [],
    emails: ['a@example.com'],
    malformed: [{ href: 'http://a b' }],
  });
});

test.each([
  ['page-too-complex', '<div>'.repeat(200_000)],
  ['forms-too-large', `<form>${'<input name=a><input type=submit>'.repeat(20_000)}`],
])('stops with %s, and keeps the forms before', async (code, html) => {
  const { links, error } = await inPage(`<form action=/first></form>${html}`);
  expect([links[0]?.url, error?.code]).toEqual(['http://site.test/first', code]);
});

test('never fails, whatever the controls say', async () => {
  const types = 'number range date month week time datetime-local email url radio image submit file';
  const value = fc.oneof(fc.constantFrom(...`${types} 1e999 -1 0 9999-W99 0000-00 post`.split(' ')), fc.string());
  const name = fc.constantFrom(...'type name min max step minlength maxlength form formaction formmethod'.split(' '));
  const tag = fc
    .tuple(
      fc.constantFrom('input name=a', 'form', '/form', 'select', 'option', 'table'),
      fc.array(fc.tuple(name, value)),
    )
    .map(([start, attributes]) => `<${start} ${attributes.map(([key, text]) => `${key}="${text}"`).join(' ')}>`);
  await fc.assert(fc.asyncProperty(fc.array(tag), async (tags) => !(await inPage(`<form>${tags.join('')}`)).error));
});

interface Request {
  method: string | null;
  url: string;
  body?: string | null;
}

/** Parameters in order of name. The fixtures' fields that start with `_` are empty, so their values are generated. */
function outline({ url, body }: Request | Link) {
  const { origin, pathname, search } = new URL(url);
  const fields = (text: string) =>
    [...new URLSearchParams(text)].map(([name, value]) => (name.startsWith('_') ? name : `${name}=${value}`)).sort();
  return { target: origin + pathname, query: fields(search), body: body ? fields(body) : undefined };
}

/** Where ZAP departs from the HTML standard: what turns its requests into a browser's. */
const DEPARTURES: [RegExp, (requests: Request[]) => Request[]][] = [
  // A GET form's fields replace the query of its action.
  [/ActionWithQuery/, (requests) => requests.map((it) => ({ ...it, url: it.url.replace(/a=b&(c=d&)?/, '') }))],
  [
    /OverriddenMethod/,
    (requests) => [
      // An unknown formmethod means GET, and a button outside the form does not displace the one inside.
      ...requests.map((it) => (it.url.endsWith('form7') ? { ...it, url: `${it.url}?a=x&b=y` } : it)),
      { method: 'GET', url: 'http://outside.org/form5?a=x&b=y&c=z' },
    ],
  ],
  // Browsers accept an underscore in a host, and a backslash for a slash.
  [
    /UseButtonFormAction/,
    (requests) => [
      ...requests,
      ...['http://i_am_also_not_legit.com/', 'http://totally/invalidurl'].map((url) => ({ method: 'GET', url })),
    ],
  ],
];

describeConformance('zap-links', "ZAP's forms", (path) => {
  for (const expected of JSON.parse(readFileSync(join(path, 'expected.json'), 'utf8'))) {
    // Which forms are sent is for the rules to say: the source finds them all.
    if (expected.parser !== 'htmlform' || !expected.options.processForm || !expected.options.postForm) continue;
    test(expected.file, async () => {
      const { links } = await inPage(readFileSync(join(path, expected.file)), expected.base_url);
      const mend = DEPARTURES.find(([file]) => file.test(expected.file))?.[1];
      const requests: Request[] = mend?.(expected.requests) ?? expected.requests;
      const hasMethods = expected.requests.every(({ method }: Request) => method !== null);
      const key = (request: Request | Link) =>
        JSON.stringify(hasMethods ? [request.method ?? 'GET', outline(request)] : { ...outline(request), body: null });
      const found = expected.partial ? links.slice(0, -1) : links;
      expect(found.map(key).sort()).toEqual(requests.map(key).sort());
    });
  }
});
