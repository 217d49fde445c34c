// Real proxies on loopback, for the length of the current test. Whatever host they are asked for, they go to its
// port on 127.0.0.1.
import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingMessage, request } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** Starts a server on loopback for the length of the current test, and keeps its sockets. */
export async function listen(server: Server) {
  const sockets: Socket[] = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(close);
  return { port: (server.address() as AddressInfo).port, sockets, close };
}

function splice(client: Socket, port: number, accepted: string | Buffer, refused: string | Buffer) {
  const upstream = connect(port, '127.0.0.1', () => {
    client.write(accepted);
    client.pipe(upstream).pipe(client);
  });
  upstream.on('error', () => client.end(refused));
  client.on('error', () => {}).on('close', () => upstream.destroy());
}

/** `credentials` is `user:password`. With `tls` it is an HTTPS proxy. */
export async function httpProxy({
  credentials,
  tls,
}: {
  credentials?: string;
  tls?: { cert: string; key: string };
} = {}) {
  const log: string[] = [];
  const server = tls ? createHttpsServer(tls) : createHttpServer();
  const admits = ({ headers, method, url }: IncomingMessage) => {
    log.push(`${method} ${url}`);
    return !credentials || headers['proxy-authorization'] === `Basic ${Buffer.from(credentials).toString('base64')}`;
  };
  server.on('request', (incoming, response) => {
    if (!admits(incoming)) return response.writeHead(407).end();
    const { port, pathname, search } = new URL(incoming.url as string);
    const { 'proxy-authorization': _, ...headers } = incoming.headers;
    const options = {
      host: '127.0.0.1',
      port,
      path: pathname + search,
      method: incoming.method,
      headers,
      agent: false,
    };
    const outgoing = request(options, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode as number, answer.headers)),
    );
    return incoming.pipe(outgoing.on('error', () => response.writeHead(502).end()));
  });
  server.on('connect', (incoming: IncomingMessage, client: Socket) => {
    if (!admits(incoming)) client.end('HTTP/1.1 407 Who Are You\r\n\r\n');
    else splice(client, Number(incoming.url?.split(':').pop()), 'HTTP/1.1 200 OK\r\n\r\n', 'HTTP/1.1 502 No\r\n\r\n');
  });
  const listening = await listen(server);
  return { ...listening, log, url: `${tls ? 'https' : 'http'}://127.0.0.1:${listening.port}` };
}

/** RFC 1928 and 1929, for names and IPv4 addresses. */
export async function socksProxy({ credentials }: { credentials?: string } = {}) {
  const log: string[] = [];
  const reply = (status: number) => Buffer.from([5, status, 0, 1, 0, 0, 0, 0, 0, 0]);
  async function converse(client: Socket) {
    const ask = async (...bytes: number[]) => {
      client.write(Buffer.from(bytes));
      return (await once(client, 'data'))[0] as Buffer;
    };
    const offer = await ask();
    if (credentials && !offer.subarray(2).includes(2)) return client.end(Buffer.from([5, 0xff]));
    let message = await ask(5, credentials ? 2 : 0);
    if (credentials) {
      const userEnd = 2 + message.readUInt8(1);
      const given = `${message.subarray(2, userEnd)}:${message.subarray(userEnd + 1)}`;
      if (given !== credentials) return client.end(Buffer.from([1, 1]));
      message = await ask(1, 0);
    }
    const port = message.readUInt16BE(message.length - 2);
    log.push(`CONNECT ${message[3] === 3 ? message.subarray(5, -2) : message.subarray(4, 8).join('.')}:${port}`);
    return splice(client, port, reply(0), reply(5));
  }
  const listening = await listen(createServer((client) => converse(client).catch(() => client.destroy())));
  return { ...listening, log, url: `socks5://127.0.0.1:${listening.port}` };
}
