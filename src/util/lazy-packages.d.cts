declare const lazy: {
  cheerio(): typeof import('cheerio/slim', { with: { 'resolution-mode': 'import' }});
  encoding(): typeof import('@exodus/bytes/encoding.js');
  parse5(): typeof import('parse5');
  re2js(): typeof import('re2js');
  whatwg(): typeof import('@exodus/bytes/whatwg.js');
  /** This file, or the bundle that holds it. There is none when a bundler has made it part of an ES module. */
  filename: string | undefined;
};
export = lazy;
