import { expect, test } from 'vitest';
import { compileCss } from '../../src/extract/index.js';
import { pageOf } from './pages.js';

const texts = (matches: { text: string }[]) => matches.map(({ text }) => text);

test('css gives cheerio selections of the tree that a browser builds', () => {
  const page = pageOf('<table><tr><td>é &amp; <b>b</b></table><svg viewBox="0 0 1 1"></svg>');
  expect(page.css('table > tbody > tr > td').html()).toBe('é &amp; <b>b</b>');
  expect(page.css(compileCss('td')).find('b').text()).toBe('b');
  expect(page.css('svg[viewBox]')).toHaveLength(1);
});

test('no tree is built for a compiled selector that cannot match', () => {
  const page = pageOf('<div>'.repeat(200_000));
  expect(page.css(compileCss('.product, h2'))).toHaveLength(0);
  expect(() => page.css(compileCss('div'))).toThrow(expect.objectContaining({ code: 'page-too-deep' }));
});

test.each([
  ['.product', '<p class="&#112;roduct">'],
  ['.a_b', '<p class="a&lowbar;b">'],
  ['DIV', '<Div>'],
  ['tbody tr', '<table><td>'],
  ['p:not(.sold)', '<p>'],
  ['p[id!=x]', '<p>'],
  ['[type=TEXT]', '<input type=text>'],
])('%s is not ruled out for %s', (selector, html) => {
  expect(pageOf(html).select(compileCss(selector))).toHaveLength(1);
});

test('text is what a person sees', () => {
  const page = pageOf(
    '<div> a<b>b</b>&nbsp;\n c<br>d<p>e&shy;f</p><script>x</script><i hidden>y</i>g</div><pre>1\n  2</pre>',
  );
  expect(texts(page.xpath('//div | //pre'))).toEqual(['ab c d ef g', '1\n  2']);
});

test('XPath names match as a namespaced document writes them', () => {
  const page = pageOf(
    `<?xml version="1.0"?><urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9" xmlns:image="urn:i">
      <url><loc><![CDATA[https://a.example/?a&b]]></loc><image:image xml:lang="de" pubDate="1"/></url>
      <url><loc> https://a.example/2 </loc></url></urlset>`,
    'application/xml',
  );
  expect(texts(page.xpath('//url/loc'))).toEqual(['https://a.example/?a&b', 'https://a.example/2']);
  expect(texts(page.xpath('//image:image/@xml:lang'))).toEqual(['de']);
  expect(page.xpath('//*:image').map((node) => [node.name, node.attr('pubDate')])).toEqual([['image:image', '1']]);
  expect(page.xpath('//url').map((url) => url.textAt('image:image/@pubDate'))).toEqual(['1', undefined]);
  expect(page.css('url > loc')).toHaveLength(2);
});

test('XPath gives attributes, text nodes and computed values in HTML', () => {
  const page = pageOf('<ul><li class=a>x<a href=/1>1</a><li><a href=/2>2</a></ul>');
  expect(texts(page.xpath('/html/body/ul/li[2]/a/@href'))).toEqual(['/2']);
  expect(texts(page.xpath('//li[@class="a"]/text()'))).toEqual(['x']);
  expect(texts(page.xpath('count(//a)'))).toEqual(['2']);
  expect(texts(page.xpath('//a[contains(., "1")]/../following-sibling::li'))).toEqual(['2']);
});

test('XPath reads a sitemap of 50,000 URLs', () => {
  const page = pageOf(`<urlset>${'<url><loc>x</loc></url>\n'.repeat(50_000)}</urlset>`, 'text/xml');
  expect(page.xpath('//url/loc')).toHaveLength(50_000);
});

test('a page knows its base and its language', () => {
  expect(pageOf('<base target=_top><base href=../img/>').resolve('a.png')).toBe('https://shop.example/img/a.png');
  expect(pageOf('<html lang=de_AT>').language).toBe('de-AT');
  expect(pageOf('<meta http-equiv=Content-Language content=fr>').language).toBe('fr');
  expect(pageOf('{}', 'application/json', undefined, { 'content-language': 'sv' }).language).toBe('sv');
  expect(pageOf('', 'text/html', undefined, { 'content-language': 'sv, en' }).language).toBeUndefined();
});

test('JSON is read whatever its media type, unless it is nested too deeply', () => {
  expect(pageOf('\ufeff{"a":1}', 'text/plain').json).toEqual({ a: 1 });
  expect(pageOf('<p>').json).toBeUndefined();
  const deep = pageOf('['.repeat(200_000) + ']'.repeat(200_000), 'application/json');
  expect(() => deep.json).toThrow(expect.objectContaining({ code: 'page-too-deep' }));
});
