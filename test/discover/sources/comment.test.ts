import { expect, test } from 'vitest';
import { discover, shorten } from '../pages.js';

test('tags, URLs, paths and addresses in comments are guesses', async () => {
  const html = '<a href=live>\n<!-- <img src=old> was at /admin/, ask me@x.test --><!--http://x.test/a-->';
  const { links, emails } = await discover(html, { sources: ['comment'], positions: true });
  expect(links.map(({ url, guess, line }) => [shorten(url), guess, line])).toEqual([
    ['old', true, 2],
    ['/admin/', true, 2],
    ['http://x.test/a', true, 2],
  ]);
  expect(emails).toEqual(['me@x.test']);
});
