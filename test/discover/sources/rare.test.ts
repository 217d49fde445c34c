import { expect, test } from 'vitest';
import { urlsIn } from '../pages.js';

test.each([
  ['<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 4.01//EN" "strict.dtd">', ['strict.dtd']],
  ['<a href=no ping=" a\tb">', ['a', 'b']],
  ['<applet archive="a.jar, b.jar">', ['a.jar', 'b.jar']],
  ['<param value=true><param value=1.5><param value=movie.swf>', ['movie.swf']],
  ['<img data-src=a data-srcset="b 2x" srcset="c,d 1x, no 2x">', ['a', 'b', 'c', 'd']],
  ['<meta property=og:image content=/a><meta name=description content=/no>', ['/a']],
  ['<meta http-equiv=location content="URL = a"><meta http-equiv=location content="url=">', ['a']],
  ['<meta http-equiv=content-security-policy content="report-uri a b; img-src no">', ['a', 'b']],
])('%s has the URLs %j', async (html, urls) => {
  expect(await urlsIn(html, { sources: ['rare'] })).toEqual(urls);
});
