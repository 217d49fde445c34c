import fc from 'fast-check';
import { expect, test } from 'vitest';
import { feedSource } from '../../../src/discover/sources/feed.js';
import { foundBy } from '../collected.js';

const inFeed = (xml: string | Buffer) => foundBy(feedSource, 'application/xml', xml);

test('finds the pages and the media of an RSS feed', () => {
  const { links } = inFeed(`<rss><channel><link>/</link><image><url>/logo.png</url></image>
    <item><link><![CDATA[/post?a&b]]></link><slash:comments>3</slash:comments><enclosure url="/talk.mp3"/>
    <guid>http://site.test/1</guid><guid isPermaLink="false">http://site.test/2</guid></item></channel></rss>`);
  expect(links.map(({ href, kind = 'page', guess }) => `${guess ? 'guess' : kind} ${href}`)).toEqual([
    'page /',
    'asset /logo.png',
    'page /post?a&b',
    'asset /talk.mp3',
    'page http://site.test/1',
    'guess http://site.test/2',
  ]);
});

test('resolves Atom links against nested xml:base', () => {
  const { urls, emails } = inFeed(`<feed xml:base="/odata/"><id>urn:x</id><author><email>a@example.com</email></author>
    <entry xml:base="v2/"><link rel="edit" href="Book(1)"/></entry><link rel="next" href="Book?$skip=1"/></feed>`);
  expect(urls).toEqual(['http://site.test/odata/v2/Book(1)', 'http://site.test/odata/Book?$skip=1']);
  expect(emails).toEqual(['a@example.com']);
});

test('finds the collections of an OData service', () => {
  const xml =
    '<app:service xml:base="http://api.test/"><app:workspace><app:collection href="Books"/></app:workspace></app:service>';
  expect(foundBy(feedSource, 'application/atomsvc+xml', xml).urls).toEqual(['http://api.test/Books']);
});

test('reads the encoding that the feed declares', () => {
  const xml = '<?xml version="1.0" encoding="koi8-r"?><feed><link href="/\xc1"/></feed>';
  expect(inFeed(Buffer.from(xml, 'latin1')).hrefs).toEqual(['/а']);
});

test('leaves other XML be', () => {
  expect(inFeed('<project><link href="/a"/>')).toMatchObject({ links: [], errors: [] });
});

test.each(['<a>', '</a>', '<a xml:base="b/"/>', '&amp;'])('keeps what came before endless %s', (unit) => {
  const found = inFeed(`<feed><link href="/a"/>${unit.repeat(200_000)}`);
  expect(found).toMatchObject({ hrefs: ['/a'], errors: [{ code: 'malformed-feed' }] });
});

test('gives at most one error, whatever the markup', () => {
  const part = fc.constantFrom('<item>', '</item>', '<link', ' href="a"', ' xml:base="//["', '>', '/>', '</', 'x', '&');
  fc.assert(fc.property(fc.string({ unit: part, size: 'medium' }), (xml) => inFeed(`<rss>${xml}`).errors.length <= 1));
});
