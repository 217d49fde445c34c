import fc from 'fast-check';
import { expect, test } from 'vitest';
import { foundBy } from '../found-by.js';

const inFeed = (xml: string | Buffer) => foundBy('feed', 'application/xml', xml);

test('finds the pages and the media of an RSS feed', async () => {
  const { links } = await inFeed(`<rss><channel><link>/</link><image><url>/logo.png</url></image>
    <item><link><![CDATA[/post?a&b]]></link><slash:comments>3</slash:comments><enclosure url="/talk.mp3"/>
    <guid>http://site.test/1</guid><guid isPermaLink="false">http://site.test/2</guid></item></channel></rss>`);
  expect(
    links.map(({ url, kind, guess }) => `${guess ? 'guess' : kind} ${url.replace('http://site.test', '')}`),
  ).toEqual(['page /', 'asset /logo.png', 'page /post?a&b', 'asset /talk.mp3', 'page /1', 'guess /2']);
});

test('resolves Atom links against nested xml:base', async () => {
  const { urls, emails } =
    await inFeed(`<feed xml:base="/odata/"><id>urn:x</id><author><email>a@example.com</email></author>
    <entry xml:base="v2/"><link rel="edit" href="Book(1)"/></entry><link rel="next" href="Book?$skip=1"/></feed>`);
  expect(urls).toEqual(['http://site.test/odata/v2/Book(1)', 'http://site.test/odata/Book?$skip=1']);
  expect(emails).toEqual(['a@example.com']);
});

test('finds the collections of an OData service', async () => {
  const xml =
    '<app:service xml:base="http://api.test/"><app:workspace><app:collection href="Books"/></app:workspace></app:service>';
  expect((await foundBy('feed', 'application/atomsvc+xml', xml)).urls).toEqual(['http://api.test/Books']);
});

test('reads the encoding that the feed declares', async () => {
  const xml = '<?xml version="1.0" encoding="koi8-r"?><feed><link href="/\xc1"/></feed>';
  expect((await inFeed(Buffer.from(xml, 'latin1'))).urls).toEqual(['http://site.test/%D0%B0']);
});

test('leaves other XML be', async () => {
  expect(await inFeed('<project><link href="/a"/>')).toMatchObject({ links: [], error: undefined });
});

test.each(['<a>', '</a>', '<a xml:base="b/"/>', '&amp;'])('keeps what came before endless %s', async (unit) => {
  const found = await inFeed(`<feed><link href="/a"/>${unit.repeat(200_000)}`);
  expect(found).toMatchObject({ urls: ['http://site.test/a'], error: { code: 'malformed-feed' } });
});

test('calls any unfinished feed malformed, and never fails', async () => {
  const part = fc.constantFrom('<item>', '</item>', '<link', ' href="a"', ' xml:base="//["', '>', '/>', '</', 'x', '&');
  await fc.assert(
    fc.asyncProperty(
      fc.string({ unit: part, size: 'medium' }),
      async (xml) => (await inFeed(`<rss>${xml}`)).error?.code === 'malformed-feed',
    ),
  );
});
