import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { declaredMediaType, sniffMediaType } from '../../src/discover/media-type.js';

test.each([
  ['Text/HTML ; charset=utf-8', 'text/html'],
  ['text/plain, text/html', 'text/html'],
  ['text/html, */*', 'text/html'],
  ['text/html; note="a, image/png;"', 'text/html'],
  ['unknown/unknown', undefined],
  ['html', undefined],
  ['', undefined],
  [undefined, undefined],
])('Content-Type %j declares %s', (value, mediaType) => {
  expect(declaredMediaType({ 'content-type': value })).toBe(mediaType);
});

test.each([
  ['text/html', Buffer.from('\n <!DOCTYPE HTML>')],
  ['text/html', Buffer.from('\ufeff<a href=x>')],
  ['text/xml', Buffer.from('<?xml version="1.0"?>')],
  ['text/plain', Buffer.from('see <html>')],
  ['text/plain', Buffer.from('\ufeffwords', 'utf16le')],
  ['text/plain', Buffer.alloc(0)],
  ['application/pdf', Buffer.from('%PDF-1.7')],
  ['image/png', Buffer.from('89504e470d0a1a0a', 'hex')],
  ['application/x-gzip', gzipSync('x')],
  ['application/octet-stream', Buffer.from([1, 2, 3])],
])('%s is known by its first bytes', (mediaType, bytes) => {
  expect(sniffMediaType(bytes)).toBe(mediaType);
});
