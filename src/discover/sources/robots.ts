import type { LinkSource } from '../source.js';
import { isPlainText } from './media-types.js';

/** Some servers wrap the file in `<pre>`. */
const TAG = /<[^<>\r\n]*>/g;
const RULE = /^(?:dis)?allow[ \t]*:[ \t]*(\/[^\s#*]*)/i;
const DIRECTIVE = /^(?:user-agent|(?:dis)?allow|sitemap|crawl-delay)[ \t]*:/i;

/** The paths that a robots.txt allows or disallows, each up to its first wildcard. */
export const robotsSource: LinkSource = {
  name: 'robots',
  speculative: true,
  reads: isPlainText,
  find({ url, text }, collect) {
    const lines = text
      .replace(TAG, '')
      .split(/[\r\n]+/)
      .map((line) => line.trim())
      .filter((line) => line !== '' && !line.startsWith('#'));
    const startsAsOne = DIRECTIVE.test(lines[0] ?? '') && lines.some((line) => /^user-agent/i.test(line));
    if (url.pathname !== '/robots.txt' && !startsAsOne) return;
    for (const line of lines) {
      const path = RULE.exec(line)?.[1]?.replace(/\$$/, '');
      // With the origin in front, a path that starts with two slashes is not taken for a host.
      if (path) collect.link(url.origin + path.replace(/%(?![\da-f]{2})/gi, '%25'));
    }
  },
};
