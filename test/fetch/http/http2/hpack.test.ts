import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameReader, frame, ProtocolError } from '../../../../src/fetch/http/http2/frames.js';
import { encodeField, HeaderDecoder } from '../../../../src/fetch/http/http2/hpack.js';
import { decodeHuffman, encodeHuffman } from '../../../../src/fetch/http/http2/huffman.js';

const huffman = (hex: string) => decodeHuffman(Buffer.from(hex, 'hex'), 0, hex.length / 2);
const latin1 = (maxLength: number) =>
  fc.uint8Array({ maxLength, size: 'max' }).map((it) => Buffer.from(it).toString('latin1'));

test('reads the requests of RFC 7541, C.4, whose later ones point into the dynamic table', () => {
  const decoder = new HeaderDecoder();
  const decode = (hex: string) => Object.fromEntries(decoder.decode(Buffer.from(hex, 'hex')));
  const first = { ':method': 'GET', ':scheme': 'http', ':path': '/', ':authority': 'www.example.com' };
  expect(decode('828684418cf1e3c2e5f23a6ba0ab90f4ff')).toEqual(first);
  expect(decode('828684be5886a8eb10649cbf')).toEqual({ ...first, 'cache-control': 'no-cache' });
  expect(decode('828785bf408825a849e95ba97d7f8925a849e95bb8e8b4bf')).toEqual({
    ...first,
    ':scheme': 'https',
    ':path': '/index.html',
    'custom-key': 'custom-value',
  });
});

test('Huffman text is refused for its end symbol, and for padding that is long or not ones', () => {
  expect(huffman('1f')).toBe('a');
  expect(huffman('fffffff3')).toBe('\n');
  expect(['ffffffff', '1fff', '18'].map(huffman)).toEqual([undefined, undefined, undefined]);
});

test('Huffman text comes back as it was encoded', () => {
  fc.assert(
    fc.property(
      latin1(300),
      (text) => void expect(huffman(Buffer.from(encodeHuffman(text), 'latin1').toString('hex'))).toBe(text),
    ),
  );
});

test('any field comes back as it was encoded', () => {
  const field = fc.tuple(fc.oneof(fc.constantFrom('cookie', ':path', 'via'), latin1(200)), latin1(400));
  fc.assert(
    fc.property(fc.array(field), (fields) => {
      const block = fields.map(([name, value]) => encodeField(name, value)).join('');
      expect(new HeaderDecoder().decode(Buffer.from(block, 'latin1'))).toEqual(fields);
    }),
  );
});

test('random bytes are decoded or refused as a fault of the protocol', () => {
  const decoder = new HeaderDecoder();
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 12 }), (bytes) => {
      try {
        for (const field of decoder.decode(Buffer.from(bytes)))
          expect(field.map((it) => typeof it)).toEqual(['string', 'string']);
      } catch (error) {
        expect(error).toBeInstanceOf(ProtocolError);
      }
    }),
    { numRuns: 3000 },
  );
});

test('frames are the same however their bytes are cut', () => {
  const one = fc.tuple(fc.constantFrom(0, 1, 9, 77), fc.nat(255), fc.nat(2 ** 31 - 1), latin1(30));
  fc.assert(
    fc.property(fc.array(one), fc.integer({ min: 1, max: 50 }), (frames, step) => {
      const read: unknown[] = [];
      const reader = new FrameReader((type, flags, id, payload) =>
        read.push([type, flags, id, payload.toString('latin1')]),
      );
      const bytes = Buffer.from(frames.map((each) => frame(...each)).join(''), 'latin1');
      for (let at = 0; at < bytes.length; at += step) reader.write(bytes.subarray(at, at + step));
      expect(read).toEqual(frames);
    }),
    { numRuns: 500 },
  );
});
