import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createResolver } from '../../src/discover/resolver.js';
import { escapeForSpan, findSpans, type Spans } from '../../src/discover/spans.js';
import { inputOf, type Setup, shorten, soup } from './pages.js';

const spansOf = (body: string | Buffer, setup?: Setup) => findSpans(inputOf(body, setup), createResolver());

function rewrite({ body, links }: Spans, url: string) {
  let text = body.toString('latin1');
  for (const span of links.toReversed())
    text = text.slice(0, span.start) + escapeForSpan(url, span) + text.slice(span.end);
  return Buffer.from(text, 'latin1');
}

const EVERY_PLACE = `é<a href="a&amp;#top"><a href='b'><a href=c><a href><a href="mailto:x@y.test">
  <img srcset="é 1x,\r\n d&#44;e, f"><meta http-equiv=refresh content="0; url='g'">
  <p style="content:'é';background:url(&quot;h&quot;),url(i\\29 )"><style>@import 'j';</style>
  <iframe srcdoc="é<a href=&quot;k&amp;amp;&quot;><style>a{b:url(l)}</style>"></iframe>`;

test('each span holds exactly the URL as it is written', async () => {
  const { body, links } = await spansOf(EVERY_PLACE);
  expect(
    links.map(({ start, end, syntax, htmlDepth }) => `${body.toString('utf8', start, end)}|${syntax}|${htmlDepth}`),
  ).toEqual([
    'a&amp;#top|url|1',
    'b|url|1',
    'c|url|1',
    'é|srcset|1',
    'd&#44;e|srcset|1',
    'f|srcset|1',
    'g|refresh|1',
    'h|css-string|1',
    'i\\29 |css-url|1',
    'j|css-string|0',
    'k&amp;amp;|url|2',
    'l|css-url|1',
  ]);
  expect(links[0]).toMatchObject({ url: 'http://site.test/dir/a&', fragment: 'top', kind: 'page' });
});

test('any replacement reads back the same from every place', async () => {
  const spans = await spansOf(EVERY_PLACE);
  await fc.assert(
    fc.asyncProperty(soup([...'"\'`<>() ,;&é=', '&amp;', '</style>'], 8), async (name) => {
      const { links } = await spansOf(rewrite(spans, `x${name}`));
      expect(links.map(({ url }) => decodeURIComponent(shorten(url)))).toEqual(spans.links.map(() => `x${name}`));
    }),
  );
});

test('rewriting a stylesheet in a legacy encoding leaves its other bytes alone', async () => {
  const css = (url: string) => Buffer.from(`@charset "sjis";/*\x95\x5c*/a{b:url(${url})}\r\n`, 'latin1');
  expect(rewrite(await spansOf(css('\x95\x5c'), { mediaType: 'text/css' }), 'new')).toEqual(css('new'));
});

test('a UTF-16 page is handed back as UTF-8 with a byte-order mark', async () => {
  const spans = await spansOf(Buffer.from('\ufeffé<a href=old>', 'utf16le'));
  expect(rewrite(spans, 'new').toString()).toBe('\ufeffé<a href=new>');
});

test('the base in force has a span of its own', async () => {
  const { bases, links } = await spansOf('<base href="/b/"><base href=/no/><a href=a>');
  expect(bases).toMatchObject([{ start: 12, end: 15 }]);
  expect(links.map(({ url }) => shorten(url))).toEqual(['/b/a']);
});
