import { constants, createSecureServer, type Http2ServerRequest, type ServerHttp2Stream } from 'node:http2';
import { expect, test } from 'vitest';
import { listen } from '../../../support/proxy.js';
import { certificateMaker } from '../../../support/tls.js';
import { code, open } from '../../harness.js';

const certificate = certificateMaker()('site');
const tls = { ca: certificate.certFile };
const { NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_PROTOCOL_ERROR, NGHTTP2_INTERNAL_ERROR } = constants;

/** Answers with the version of HTTP. Over HTTP/2, `spoil` has the requests for `/bad`. */
async function serveBoth(spoil: (stream: ServerHttp2Stream) => unknown, allowHTTP1 = true) {
  const log: string[] = [];
  const server = createSecureServer({ ...certificate, allowHTTP1 }, (request: Http2ServerRequest, response) => {
    log.push(`${request.method} ${request.httpVersion}`);
    if (request.httpVersion === '2.0' && request.url === '/bad') spoil(request.stream);
    else response.end(request.httpVersion);
  });
  const url = `https://127.0.0.1:${(await listen(server)).port}/`;
  return { log, url, bad: `${url}bad` };
}

const ASKING = {
  RST_STREAM: (stream: ServerHttp2Stream) => stream.close(NGHTTP2_HTTP_1_1_REQUIRED),
  GOAWAY: (stream: ServerHttp2Stream) => stream.session?.goaway(NGHTTP2_HTTP_1_1_REQUIRED),
};

test.for(Object.entries(ASKING))('HTTP_1_1_REQUIRED in a %s moves that origin alone to HTTP/1.1', async ([, ask]) => {
  const [server, other] = [await serveBoth(ask), await serveBoth(ask)];
  const { read } = open({ tls });
  const post = { method: 'POST', body: 'a=1' };
  expect([await read(server.url), await read(server.bad, post), await read(server.url)]).toEqual(['2.0', '1.1', '1.1']);
  expect(server.log).toEqual(['GET 2.0', 'POST 2.0', 'POST 1.1', 'GET 1.1']);
  expect(await read(other.url)).toBe('2.0');
  expect(await Promise.all(Array.from({ length: 20 }, () => read(other.bad)))).toEqual(Array(20).fill('1.1'));
});

test.for(
  Object.entries({
    'a reset': (stream: ServerHttp2Stream) => stream.close(NGHTTP2_PROTOCOL_ERROR),
    'a GOAWAY': (stream: ServerHttp2Stream) => stream.session?.goaway(NGHTTP2_PROTOCOL_ERROR),
  }),
)('HTTP/2 outlasts one protocol error in %s, and not two', async ([, spoil]) => {
  const server = await serveBoth(spoil);
  const { read } = open({ tls });
  await expect(read(server.bad)).rejects.toMatchObject(code('http2-error'));
  expect([await read(server.url), await read(server.bad), await read(server.url)]).toEqual(['2.0', '1.1', '1.1']);
});

test('a POST that met a protocol error is not sent again', async () => {
  const server = await serveBoth((stream) => stream.close(NGHTTP2_PROTOCOL_ERROR));
  const { read } = open({ tls });
  for (let count = 0; count < 2; count++) {
    await expect(read(server.bad, { method: 'POST' })).rejects.toMatchObject(code('http2-error'));
  }
  expect([await read(server.bad), server.log]).toEqual(['1.1', ['POST 2.0', 'POST 2.0', 'GET 1.1']]);
});

test('a server that speaks HTTP/2 alone stays within reach after its errors', async () => {
  const server = await serveBoth((stream) => stream.close(NGHTTP2_INTERNAL_ERROR), false);
  const { read } = open({ tls });
  for (let count = 0; count < 3; count++) await expect(read(server.bad)).rejects.toMatchObject(code('http2-error'));
  expect(await read(server.url)).toBe('2.0');
});
