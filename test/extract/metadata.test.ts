import { expect, test } from 'vitest';
import { scrape } from './pages.js';

const block = (json: string) => `<script type="application/ld+json">${json}</script>`;
const html = `<meta property="og:title" content="Tea"><meta property="og:image" content="/1.png">
  <meta property="og:image" content="/2.png"><meta property="article:author" content="Shop">
  ${block('{"@graph": [{"@type": "Site"}, {"@type": "Product", "name": "Green\ntea", "offers": {"price": "3.50"}}]}')}
  ${block('//<![CDATA[\n[{"@type": "Store"}]\n//]]>')}${block('{oops')}`;

test('each JSON-LD node is an item, and a broken block is a warning', () => {
  const { data, warnings } = scrape({ from: 'json-ld' }, html);
  expect(data.map((node) => node['@type'])).toEqual(['Site', 'Product', 'Store']);
  expect(warnings).toMatchObject([{ code: 'bad-json-ld' }]);
});

test('each and fields narrow JSON-LD down', () => {
  const fields = { name: 'name', price: { json: 'offers.price', type: 'number' } } as const;
  expect(scrape({ from: 'json-ld', each: "$[?@.@type == 'Product']", fields }, html).data).toEqual([
    { name: 'Green tea', price: 3.5 },
  ]);
});

test('OpenGraph tags are an item, or the source of a field', () => {
  expect(scrape({ from: 'opengraph' }, html).data).toEqual([
    { title: 'Tea', image: '/1.png', 'article:author': 'Shop' },
  ]);
  expect(scrape({ from: 'opengraph' }, '<p>').data).toEqual([]);
  expect(scrape({ fields: { image: { from: 'opengraph', json: 'image', type: 'url' } } }, html).data).toEqual([
    { image: 'https://shop.example/1.png' },
  ]);
});
