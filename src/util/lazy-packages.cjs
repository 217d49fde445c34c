// Packages that synchronous code loads on first use. This file is CommonJS because bundlers follow its `require`, and
// not one that `createRequire` has made.
module.exports = {
  cheerio: () => require('cheerio/slim'),
  encoding: () => require('@exodus/bytes/encoding.js'),
  parse5: () => require('parse5'),
  re2js: () => require('re2js'),
  whatwg: () => require('@exodus/bytes/whatwg.js'),
  filename: typeof __filename === 'undefined' ? undefined : __filename,
};
