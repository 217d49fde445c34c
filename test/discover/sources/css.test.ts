import { expect, test } from 'vitest';
import { urlsIn } from '../pages.js';

test.each([
  ['a{b:url(a);c:URL( "b" );d:url(\n\'c\')}', ['a', 'b', 'c']],
  ['@import "a" screen; @IMPORT/**/url(b) supports(content: "no");', ['a', 'b']],
  ['a{b:image-set("a" 1x type("image/png"), url(b) 2x);c:-webkit-image-set("c" 1x)}', ['a', 'b', 'c']],
  ['@font-face{src:local("no"),url(a)format("woff")}', ['a']],
  ['a{b:\\75rl(a\\)b);c:url("\\63 \\\nd")}', ['a)b', 'cd']],
  ['/* url(no) */ a{content:"url(no) \\" /*";b:my-url(no);c:url(a/*b*/c)}', ['a/*b*/c']],
  ['@namespace svg url(http://no.test/); a{b:url(#no);c:url();d:url(data:,no);e:url(a)}', ['a']],
  ['a{b:url(no no);c:url("no\n);d:url(a)}', ['a']],
  ['\ufeff@import "a', ['a']],
])('%j has the URLs %j', async (css, urls) => {
  expect(await urlsIn(css, { mediaType: 'text/css' })).toEqual(urls);
});

test('character references count in a style attribute and in SVG, but not in a style element', async () => {
  const html =
    '<style>a{b:url(a&amp;)}</style><svg><style>a{b:url(b&amp;)}</style></svg><p style="b:url(&quot;c&quot;)">';
  expect(await urlsIn(html)).toEqual(['a&amp;', 'b&', 'c']);
});

test.each(['(', 'url(', 'url(" ', '/*', '\\', '"\n', '@', 'a'])('a long run of %j takes linear time', async (piece) => {
  expect((await urlsIn(`@import "a";${piece.repeat(300_000)}`, { mediaType: 'text/css' }))[0]).toBe('a');
});
