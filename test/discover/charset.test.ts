import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { normalizeEncoding } from '@exodus/bytes/encoding.js';
import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import { describe, expect, test } from 'vitest';
import { decodeBody } from '../../src/discover/charset.js';
import { openDocument } from '../../src/discover/document.js';
import { describeConformance } from '../support/needs.js';
import { discover, inputOf, urlsIn } from './pages.js';

const bytes = (text: string) => Buffer.from(text, 'latin1');

describe('the encoding of a body', () => {
  test.each([
    ['a byte-order mark beats the header', '\xef\xbb\xbfx', 'text/html; charset=koi8-r', 'utf-8'],
    ['the header beats a meta', '<meta charset=big5>', 'text/html; Charset="KOI8-R"', 'koi8-r'],
    ['an unknown label is passed over', '<meta charset=no><meta charset=big5>', 'text/html; charset=no', 'big5'],
    ['a meta counts however late', `${' '.repeat(9000)}<meta charset=sjis>`, 'text/html', 'shift_jis'],
    ['a meta cannot claim UTF-16', '<meta charset=utf-16>', 'text/html', 'utf-8'],
    ['a meta in plain text says nothing', '<meta charset=big5>', 'text/plain', 'utf-8'],
    ['XML has its declaration', '<?xml version="1.0" encoding="ISO-8859-2"?>', 'image/svg+xml', 'iso-8859-2'],
    ['CSS has @charset', '@charset "windows-1251";', 'text/css', 'windows-1251'],
    ['valid UTF-8 is detected', 'caf\xc3\xa9', 'text/html', 'utf-8'],
    ['other bytes are Windows-1252', 'caf\xe9', 'text/html', 'windows-1252'],
  ])('%s', async (_, body, type, charset) => {
    const input = inputOf(bytes(body), { headers: { 'content-type': type }, mediaType: type.split(';')[0] });
    expect(decodeBody(input.body, input.headers, input.mediaType).charset).toBe(charset);
    expect((await openDocument(input)).charset).toBe(charset);
  });

  test('Latin-1 is read as Windows-1252, and a byte-order mark is not text', () => {
    expect(decodeBody(bytes('\x80'), { 'content-type': 'text/plain; charset=latin1' }, 'text/plain').text).toBe('€');
    expect(decodeBody(Buffer.from('\ufeffé', 'utf16le'), {}, 'text/plain').text).toBe('é');
  });
});

describe('a page that names no encoding', () => {
  const japanese = 'このページでは、新しい商品の使い方を説明します。';
  const russian = 'На этой странице собраны ответы на частые вопросы.';

  test.each([
    ['shift_jis', japanese],
    ['euc-jp', japanese],
    ['euc-kr', '이 페이지에서는 새로운 상품의 사용법을 설명합니다.'],
    ['gbk', '这是我们的新产品，您可以在这里找到说明。'],
    ['big5', '這是我們的新產品，您可以在這裡找到說明。'],
    ['windows-1251', russian],
    ['koi8-r', russian],
    ['windows-1253', 'Σε αυτή τη σελίδα θα βρείτε απαντήσεις στις ερωτήσεις σας.'],
    ['windows-1255', 'בעמוד הזה תמצאו תשובות לשאלות הנפוצות ביותר.'],
    ['windows-1256', 'تجد في هذه الصفحة الإجابات على الأسئلة المتكررة.'],
    ['windows-1250', 'Příliš žluťoučký kůň úpěl ďábelské ódy, přečtěte si ještě příběh.'],
    ['windows-1250', 'Zażółć gęślą jaźń: „więcej” znajdą Państwo w książce, którą już wysłaliśmy.'],
    ['iso-8859-2', 'Zażółć gęślą jaźń: więcej znajdą Państwo w książce, którą już wysłaliśmy.'],
    ['windows-1250', 'Árvíztűrő tükörfúrógép: bővebb információ és műszaki leírás később.'],
    ['windows-1252', 'Perché è così? Più caffè, però lunedì è già là, cioè giù in città, né più né sì.'],
    ['windows-1252', 'Søren købte øl og rødgrød på færgen, før København løb tør for smør og grøn kål, én café.'],
    ['windows-1252', 'Atenção: informação, configuração, instalação, edição, opção, seleção, versão e ação, ação.'],
    ['windows-1252', 'Où était l’élève? Déjà à l’école, près de la forêt. Größe, Füße, ação, coração.'],
  ])('is detected as %s', (charset, text) => {
    const encoder = /^(windows|koi|iso)/.test(charset) ? createSinglebyteEncoder : createMultibyteEncoder;
    const html = `<p>${text}</p>`;
    expect(decodeBody(Buffer.from(encoder(charset)(html)), {}, 'text/html')).toEqual({ charset, text: html });
  });

  test('stays UTF-8 when it is cut in the middle of a character', () => {
    expect(decodeBody(Buffer.from(japanese).subarray(0, -1), {}, 'text/html').charset).toBe('utf-8');
  });
});

describe('links in other encodings', () => {
  test.each([
    ['windows-1251', '\xe4\xe0', '%D0%B4%D0%B0?q=%E4%E0'],
    ['shift_jis', '\x95\x5c', '%E8%A1%A8?q=%95\\'],
    ['gb18030', '\x81\x30\x84\x36', '%C2%A5?q=%810%846'],
    ['iso-2022-jp', '\x1b$B$"\x1b(B', '%E3%81%82?q=%1B$B$%22%1B(B'],
    ['windows-1252', '&#x3042;', '%E3%81%82?q=%26%2312354%3B'],
  ])('in %s the path is UTF-8 and the query is in the page’s encoding', async (charset, word, url) => {
    expect(await urlsIn(bytes(`<meta charset=${charset}><a href="${word}?q=${word}">`))).toEqual([url]);
  });

  test('an ASCII page that names no encoding has its queries in Windows-1252', async () => {
    expect(await urlsIn('<a href="a?q=&eacute;">')).toEqual(['a?q=%E9']);
  });

  test('a trailing byte that looks like a backslash is no CSS escape', async () => {
    const css = bytes('@charset "shift_jis"; a { content: "\x95\x5c"; background: url(\x95\x5c) }');
    expect(await urlsIn(css, { mediaType: 'text/css' })).toEqual(['%E8%A1%A8']);
  });

  test('UTF-16 of either byte order gives the links and positions of UTF-8', async () => {
    const html = '\ufeff<p>\né😀 <a href="é?q=é">ü</a>';
    const expected = { ...(await discover(html, { positions: true })), checksum: expect.any(Number) };
    expect(expected.links).toMatchObject([{ line: 2, column: 13, text: 'ü' }]);
    expect(await discover(Buffer.from(html, 'utf16le'), { positions: true })).toEqual(expected);
    expect(await discover(Buffer.from(html, 'utf16le').swap16(), { positions: true })).toEqual(expected);
  });
});

describeConformance('encoding', 'the html5lib encoding cases', (folder) => {
  test('each ends in the expected encoding', async () => {
    const cases = JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8'));
    expect(cases).toHaveLength(82);
    for (const { id, html_base64, encoding } of cases) {
      const input = inputOf(Buffer.from(html_base64, 'base64'));
      expect.soft(decodeBody(input.body, {}, 'text/html').charset, id).toBe(normalizeEncoding(encoding));
      expect.soft((await openDocument(input)).charset, id).toBe(normalizeEncoding(encoding));
    }
  });
});
