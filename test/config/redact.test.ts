import { expect, test } from 'vitest';
import * as z from 'zod';
import { findRedacted, redactConfig } from '../../src/config/redact.js';
import { networkShape, runNetworkShape } from '../../src/config/sections/network.js';
import { runSessionShape, sessionShape } from '../../src/config/sections/session.js';

const schema = z.strictObject({ ...networkShape, ...sessionShape, ...runNetworkShape, ...runSessionShape });
type Node = z.core.JSONSchema.JSONSchema;

/** For each way to write a setting that is marked secret, a configuration with `value` there. */
function samples(node: Node, value: string, marked = false): unknown[] {
  const secret = marked || node.secret === true;
  const within = (child: unknown, inherits = secret) => (child ? samples(child as Node, value, inherits) : []);
  const isOpen = Object.keys(node).length === 0;
  return [
    ...(secret && (isOpen || [node.type].flat().includes('string')) ? [value] : []),
    ...(node.anyOf ?? node.oneOf ?? []).flatMap((option) => within(option)),
    ...within(node.items).map((item) => [item]),
    ...within(node.additionalProperties).map((item) => ({ name: item })),
    ...Object.entries(node.properties ?? {}).flatMap(([key, child]) =>
      within(child, false).map((item) => ({ [key]: item })),
    ),
  ];
}

test('every setting that the schema marks secret is redacted, at the top, in a site and in a profile', () => {
  const all = samples(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }), 'VALUE').map((sample) =>
    JSON.stringify(sample),
  );
  expect(all).toEqual(
    expect.arrayContaining([
      '{"tls":{"passphrase":"VALUE"}}',
      '{"auth":{"fields":{"name":"VALUE"}}}',
      '{"headers":{"name":"VALUE"}}',
    ]),
  );
  for (const sample of all) {
    const settings = JSON.parse(sample.replace('VALUE', sample.includes('proxy') ? 'http://u:hunter22@h' : 'hunter22'));
    const redacted = redactConfig({
      ...settings,
      sites: { 'a.test': settings },
      profiles: { p: { sites: { b: settings } } },
    });
    expect(JSON.stringify(redacted)).not.toContain('hunter22');
    expect(findRedacted(redacted)).toHaveLength(3);
  }
});

test.each([
  ['${TOKEN}', true],
  ['Bearer ${TOKEN}', true],
  ['sid=${SID}; csrf="${CSRF}"', true],
  ['sid=literal; csrf=${CSRF}', false],
  ['literal${PART}', false],
  ['Bearer literal', false],
  ['$TOKEN', false],
  [123456, false],
])('the header value %s is kept: %s', (value, kept) => {
  expect(redactConfig({ headers: { Authorization: value } }).headers.Authorization).toBe(kept ? value : '[redacted]');
});

test.each([
  ['start', 'https://ada:p@ss@a.test/x@y', 'https://ada:[redacted]@a.test/x@y'],
  ['start', 'https://token@a.test/', 'https://[redacted]@a.test/'],
  ['start', 'ada:pass@a.test', 'ada:[redacted]@a.test'],
  ['start', 'https://a.test/@ada?to=a:b@c', 'https://a.test/@ada?to=a:b@c'],
  ['db', 'postgres://ada:pass@db/crawl', 'postgres://ada:[redacted]@db/crawl'],
  ['proxy', 'socks5://ada:p/a#ss@proxy:1080', 'socks5://ada:[redacted]@proxy:1080'],
  ['proxy', 'http://ada:${PW}@proxy', 'http://ada:${PW}@proxy'],
  ['proxy', 'http://proxy:8080', 'http://proxy:8080'],
  ['follow', 'a:first-child@href', 'a:first-child@href'],
])('%s: %s is stored as %s', (key, value, stored) => {
  expect(redactConfig({ [key]: [value] })).toEqual({ [key]: [stored] });
});

test('grant parameters and form values are redacted where their names say that they are secret', () => {
  const raw = {
    auth: { params: { audience: 'a', client_assertion: 'b' } },
    forms: { values: { q: 'c', Password: 'd' } },
  };
  expect(findRedacted(redactConfig(raw))).toEqual(['auth.params.client_assertion', 'forms.values.Password']);
});

test('a literal API key is redacted in the URLs that repeat it', () => {
  const raw = { start: 'https://a.test/?key=k3y-k3y-k3y&page=2', sites: { a: { auth: { key: 'k3y-k3y-k3y' } } } };
  expect(redactConfig(raw).start).toBe('https://a.test/?key=[redacted]&page=2');
});

test('the copy is valid, keeps what is no secret, and lists what it lost', () => {
  const raw = {
    headers: { Accept: 'text/html', 'X-Token': 'abc' },
    auth: { type: 'json', url: '/in', fields: { user: '${USER}', pin: 1234, remember: true } },
    tls: { key: '-----BEGIN PRIVATE KEY-----\nabc', cert: 'client.pem', verify: () => true },
  };
  const redacted = redactConfig(raw);
  expect(schema.safeParse(redacted).success).toBe(true);
  expect(findRedacted(redacted)).toEqual(['headers.X-Token', 'auth.fields.pin', 'tls.key']);
  expect(redacted.tls.verify).toBe(raw.tls.verify);
  expect(findRedacted(raw)).toEqual([]);
});
