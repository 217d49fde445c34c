import {
  constants,
  createSecureServer,
  type IncomingHttpHeaders,
  type ServerHttp2Stream,
  type Settings,
} from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Watchdog } from '../../../../src/fetch/http/timeouts.js';
import { listen } from '../../../support/proxy.js';
import { certificateMaker } from '../../../support/tls.js';
import { code, open } from '../../harness.js';

const certificate = certificateMaker()('site');
const tls = { ca: certificate.certFile };

type Handler = (stream: ServerHttp2Stream, headers: IncomingHttpHeaders, count: number) => unknown;

async function serveHttp2(handler: Handler, settings: Settings = {}) {
  let count = 0;
  const server = createSecureServer({ ...certificate, settings, maxSendHeaderBlockLength: 1e6 });
  server.on('stream', (stream, headers) =>
    handler(
      stream.on('error', () => {}),
      headers,
      ++count,
    ),
  );
  const listening = await listen(server);
  return { ...listening, count: () => count, url: `https://127.0.0.1:${listening.port}/` };
}

function answer(stream: ServerHttp2Stream, body: string | Buffer, headers = {}) {
  if (stream.destroyed) return;
  stream.respond({ ':status': 200, ...headers });
  stream.end(body);
}

const [DATA, HEADERS, RST_STREAM, SETTINGS] = [0, 1, 3, 4];
const [END_STREAM, END_HEADERS] = [1, 4];

function frame(type: number, flags: number, payload: string, stream = 1) {
  return Buffer.from([0, 0, payload.length, type, flags, 0, 0, 0, stream, ...Buffer.from(payload, 'latin1')]);
}

/** `:status: 200`, by its place in HPACK's static table. */
const OK = frame(HEADERS, END_HEADERS, '\x88');
const NO_ERROR = frame(RST_STREAM, 0, '\0\0\0\0');

/** Answers the first request with these frames in one write, which Node's own server would not do. */
async function serveFrames(...frames: Buffer[]) {
  const server = createTlsServer({ ...certificate, ALPNProtocols: ['h2'] }, (socket) => {
    socket.on('error', () => {}).write(frame(SETTINGS, 0, '', 0));
    socket.on('data', (bytes: Buffer) => {
      const opensStream = bytes.includes(Buffer.from([HEADERS, END_HEADERS | END_STREAM, 0, 0, 0, 1]));
      if (opensStream) socket.write(Buffer.concat(frames));
    });
  });
  return `https://127.0.0.1:${(await listen(server)).port}/`;
}

test.each([
  ['its last data', [frame(DATA, END_STREAM, 'whole')]],
  ['an empty frame', [frame(DATA, 0, 'whole'), frame(DATA, END_STREAM, '')]],
  ['trailers', [frame(DATA, 0, 'whole'), frame(HEADERS, END_HEADERS | END_STREAM, '\0\x01a\x01b')]],
  ['a needless reset', [frame(DATA, END_STREAM, 'whole'), NO_ERROR]],
])('a body that comes in one packet with its head, and ends with %s, is whole', async (_, frames) => {
  expect(await open({ tls }).read(await serveFrames(OK, ...frames))).toBe('whole');
});

test('a head that ends its stream has an empty body', async () => {
  expect(await open({ tls }).read(await serveFrames(frame(HEADERS, END_HEADERS | END_STREAM, '\x88')))).toBe('');
});

test('a body with no length is cut by a reset that claims no error', async () => {
  const url = await serveFrames(OK, frame(DATA, 0, 'half'), NO_ERROR);
  await expect(open({ tls }).read(url)).rejects.toMatchObject(code('body-cut'));
});

test('a connection on which a body stalled is not used again', async () => {
  const server = await serveHttp2((stream, _, count) => (count === 1 ? stream.respond() : answer(stream, 'x')));
  const { read } = open({ tls });
  await expect(read(server.url, { timeouts: { idle: 50 } })).rejects.toMatchObject(code('timeout-idle'));
  expect([await read(server.url), server.sockets.length]).toEqual(['x', 2]);
});

test('a request in flight keeps the process alive, whatever becomes of its socket', () => {
  const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
  const watchdog = new Watchdog();
  const request = { deadline: () => Number.MAX_SAFE_INTEGER, expire: () => {} };
  const before = timers();
  const added = (['add', 'remove', 'add'] as const).map((step) => {
    watchdog[step](request);
    return timers() - before;
  });
  watchdog.stop();
  expect(added).toEqual([1, 0, 1]);
});

test('requests that start together share one connection', async () => {
  const server = await serveHttp2((stream, headers) => answer(stream, headers[':path'] as string));
  const { read } = open({ tls });
  const paths = Array.from({ length: 50 }, (_, index) => `/${index}?`);
  expect(await Promise.all(paths.map((path) => read(server.url + path.slice(1))))).toEqual(paths);
  expect(server.sockets).toHaveLength(1);
});

test('heads and codings are read as over HTTP/1.1', async () => {
  const headers = {
    'content-encoding': 'gzip',
    'set-cookie': ['a=1', 'b=2'],
    location: '/\xc3\xa9',
    big: 'x'.repeat(40_000),
  };
  const server = await serveHttp2((stream) => answer(stream, gzipSync('hello'), headers));
  const response = await open({ tls }).get(server.url, { headers: { connection: 'keep-alive', te: 'gzip' } });
  expect(response).toMatchObject({ setCookies: ['a=1', 'b=2'], connection: { protocol: 'h2' } });
  expect(response.headers).toMatchObject({ location: headers.location, big: headers.big });
  expect(String(await response.body.bytes(99))).toBe('hello');
});

test('a POST carries its body, and a HEAD gets none', async () => {
  const server = await serveHttp2((stream) => {
    stream.respond({ 'content-length': 3 });
    stream.pipe(stream);
  });
  const { read } = open({ tls });
  expect([await read(server.url, { method: 'POST', body: 'a=1' }), await read(server.url, { method: 'HEAD' })]).toEqual(
    ['a=1', ''],
  );
});

test('is not offered when it is turned off', async () => {
  const server = createSecureServer({ ...certificate, allowHTTP1: true }, (request, response) =>
    response.end(request.httpVersion),
  );
  const url = `https://127.0.0.1:${(await listen(server)).port}/`;
  expect([await open({ tls }).read(url), await open({ tls, http2: false }).read(url)]).toEqual(['2.0', '1.1']);
});

test('a GOAWAY lets the streams in flight finish, and later requests go on a new connection', async () => {
  const server = await serveHttp2(async (stream, _, count) => {
    if (count === 3) stream.session?.close();
    answer(stream, await sleep(100, 'hello'));
  });
  const { read } = open({ tls });
  expect(await Promise.all([read(server.url), read(server.url), read(server.url)])).toEqual(Array(3).fill('hello'));
  expect(await read(server.url)).toBe('hello');
  expect([server.count(), server.sockets.length]).toEqual([4, 2]);
});

test('no request is lost, nor a POST handled twice, by a server that takes three a connection', async () => {
  const handled: unknown[] = [];
  const server = await serveHttp2((stream, headers) => {
    if ((stream.id as number) > 5) return;
    if (stream.id === 5) stream.session?.goaway(constants.NGHTTP2_NO_ERROR, 5);
    handled.push(headers[':path']);
    answer(stream.resume(), 'hello');
  });
  const { read } = open({ tls });
  const post = (_: unknown, index: number) => read(server.url + index, { method: 'POST', body: 'a' });
  expect(await Promise.all(Array.from({ length: 40 }, post))).toEqual(Array(40).fill('hello'));
  expect(handled).toHaveLength(40);
});

test("keeps to the server's limit on streams", async () => {
  const server = await serveHttp2(async (stream) => answer(stream, await sleep(10, 'x')), { maxConcurrentStreams: 2 });
  const { read } = open({ tls });
  expect(await Promise.all(Array.from({ length: 20 }, () => read(server.url)))).toEqual(Array(20).fill('x'));
});

test('a server that refuses every stream is given up on', async () => {
  const server = await serveHttp2((stream) => stream.close(constants.NGHTTP2_REFUSED_STREAM));
  await expect(open({ tls }).get(server.url)).rejects.toMatchObject(code('http2-error'));
});

test('a connection lost on reuse is replaced for a GET, and not for a POST', async () => {
  const server = await serveHttp2((stream, _, count) =>
    count % 2 ? answer(stream, 'x') : server.sockets.at(-1)?.destroy(),
  );
  const { read } = open({ tls });
  expect([await read(server.url), await read(server.url)]).toEqual(['x', 'x']);
  await expect(read(server.url, { method: 'POST' })).rejects.toMatchObject(code('connection-reset'));
  expect(server.count()).toBe(4);
});

test.each(['stream', 'session', 'socket', 'length'])('a body is cut by the end of its %s', async (what) => {
  let sending: ServerHttp2Stream | undefined;
  const server = await serveHttp2((stream) => {
    sending = stream;
    stream.respond(what === 'length' ? { 'content-length': 9 } : {});
    stream.write('half');
  });
  const { body } = await open({ tls }).get(server.url);
  await body.peek(4);
  if (what === 'stream') sending?.destroy(new Error('broken'));
  if (what === 'session') sending?.session?.destroy(new Error('broken'));
  if (what === 'socket') server.sockets[0]?.destroy();
  if (what === 'length') sending?.end();
  await expect(body.bytes(99)).rejects.toMatchObject(code('body-cut'));
});

test('a paused, a dropped and a stalled stream leave the others alone', async () => {
  const server = await serveHttp2((stream, headers) => headers[':path'] === '/' && answer(stream, Buffer.alloc(3e6)));
  const { get, read } = open({ tls });
  const [paused, dropped] = [await get(server.url), await get(server.url)];
  await dropped.body.discard();
  expect(await read(server.url)).toHaveLength(3e6);
  await expect(get(`${server.url}stall`, { timeouts: { header: 100 } })).rejects.toMatchObject(code('timeout-header'));
  expect(await paused.body.bytes(3e6)).toHaveLength(3e6);
  expect(server.sockets).toHaveLength(1);
});

test('close aborts the streams in flight', async () => {
  const server = await serveHttp2((stream) => stream.respond());
  const { transport, get } = open({ tls });
  const { body } = await get(server.url);
  await transport.close();
  await expect(body.bytes(9)).rejects.toMatchObject(code('aborted'));
});

test('every byte that a header can hold, and every name of the static table, passes both ways', async () => {
  const names = `accept-charset accept-language accept-ranges accept access-control-allow-origin age allow authorization
    cache-control content-disposition content-language content-location content-range content-type cookie date etag expires
    from if-match if-modified-since if-none-match if-range if-unmodified-since last-modified link location max-forwards
    proxy-authenticate proxy-authorization range referer refresh retry-after server strict-transport-security user-agent
    vary via www-authenticate`.split(/\s+/);
  const bytes = Array.from({ length: 224 }, (_, index) => String.fromCharCode(32 + index)).filter(
    (it) => it !== '\x7f',
  );
  // A server uses the Huffman code only where that is shorter.
  const sent = Object.fromEntries([
    ...names.map((name) => [name, `of ${name}`]),
    ...bytes.map((byte, index) => [`x-${index}`, `eeeeeeeeee${byte}eeeeeeeeee`]),
  ]);
  const server = await serveHttp2((stream, headers) => answer(stream, JSON.stringify(headers), sent), {
    headerTableSize: 100,
  });
  const client = open({ tls });
  // The later ones meet a dynamic table that has overflowed, and the server's setting.
  for (let turn = 0; turn < 3; turn++) {
    const headers = { ...Object.fromEntries(Object.entries(sent).slice(0, 100)), long: 'x'.repeat(40_000) };
    const response = await client.get(server.url, { headers });
    expect(response.headers).toMatchObject(sent);
    expect(JSON.parse(String(await response.body.bytes(1e6)))).toMatchObject(headers);
  }
  expect(server.sockets).toHaveLength(1);
});

test('bodies that are larger than every window go both ways', async () => {
  const server = await serveHttp2(
    (stream) => {
      stream.respond({ ':status': 200 });
      stream.pipe(stream);
    },
    { initialWindowSize: 20_000 },
  );
  const body = 'Seven, '.repeat(2_500_000);
  const response = await open({ tls }).get(server.url, { method: 'POST', body });
  expect(String(await response.body.bytes(2e7)) === body).toBe(true);
});

test('early hints, padding, a padded value, unknown frames and trailers are passed over', async () => {
  const [PADDED, CONTINUATION] = [8, 9];
  const url = await serveFrames(
    frame(HEADERS, END_HEADERS, '\x08\x03103'),
    frame(HEADERS, PADDED, '\x02\x88\0\0'),
    frame(CONTINUATION, END_HEADERS, '\0\x01a\x03 b \0\x01c\x03d\ne'),
    frame(99, 0, 'new'),
    frame(DATA, PADDED, '\x01hello\0'),
    frame(HEADERS, END_HEADERS | END_STREAM, '\0\x01f\x01g'),
  );
  const { status, headers, body } = await open({ tls }).get(url);
  expect([status, headers, String(await body.bytes(99))]).toEqual([200, { a: 'b' }, 'hello']);
});

test.each([
  ['a body before its head', [frame(DATA, END_STREAM, 'x')]],
  ['a head without a status', [frame(HEADERS, END_HEADERS | END_STREAM, '\0\x01a\x01b')]],
  ['an index past the tables', [frame(HEADERS, END_HEADERS, '\xc0')]],
  ['a frame within a head', [frame(HEADERS, 0, '\x88'), frame(DATA, 0, 'x')]],
  ['a head that has no end', [frame(HEADERS, 0, '\x88'), ...Array(60_000).fill(frame(9, 0, ''))]],
  ['a flood of pings', Array(5000).fill(frame(6, 0, '12345678', 0))],
  ['HTTP/1.1', [Buffer.from('HTTP/1.1 200 OK\r\n\r\n')]],
])('%s is an error of HTTP/2', async (_, frames) => {
  const url = await serveFrames(Buffer.concat(frames));
  await expect(open({ tls }).get(url)).rejects.toMatchObject({ code: 'http2-error' });
});

test('a ping is answered', async () => {
  const server = await serveHttp2((stream) => stream.session?.ping((error) => answer(stream, String(error))));
  expect(String(await (await open({ tls }).get(server.url)).body.bytes(99))).toBe('null');
});
