import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export type Handler = (request: IncomingMessage & { body: string; hit: number }, response: ServerResponse) => unknown;
/** By path and query; `*` answers the rest. A string is an HTML page. */
export type Routes = Record<string, string | Handler>;

export const links = (...hrefs: string[]) =>
  `<!doctype html>${hrefs.map((href) => `<a href="${href}">x</a>`).join('\n')}`;

export const reply =
  (body: string | Buffer, headers: Record<string, string | string[]> = {}, status = 200): Handler =>
  (_, response) =>
    response
      .writeHead(status, { 'content-type': 'text/html', 'content-length': Buffer.byteLength(body), ...headers })
      .end(body);

export const text = (body: string, status = 200) => reply(body, { 'content-type': 'text/plain' }, status);
export const redirect = (location: string, status = 302, headers = {}) => reply('', { location, ...headers }, status);

/** A real HTTP server on loopback, for the length of the current test. */
export async function serve(routes: Routes, address = '127.0.0.1') {
  const log: { method: string; path: string; headers: IncomingMessage['headers']; body: string; at: number }[] = [];
  const hits = new Map<string, number>();
  const server = createServer(async (request, response) => {
    const path = request.url as string;
    const entry = { method: request.method as string, path, headers: request.headers, body: '', at: performance.now() };
    log.push(entry);
    const hit = (hits.get(path) ?? 0) + 1;
    hits.set(path, hit);
    if (request.method !== 'GET') for await (const chunk of request) entry.body += chunk;
    const route = routes[path] ?? routes['*'] ?? reply('not found', {}, 404);
    await (typeof route === 'string' ? reply(route) : route)(
      Object.assign(request, { body: entry.body, hit }),
      response,
    );
  });
  await once(server.listen(0, address), 'listening');
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(close);
  const { port } = server.address() as AddressInfo;
  const origin = `http://${address}:${port}`;
  return {
    origin,
    port,
    host: `${address}:${port}`,
    url: `${origin}/`,
    routes,
    log,
    server,
    close,
    /** The paths asked for, in order, but for the two that every crawl asks for. */
    paths: () => log.map(({ path }) => path).filter((path) => path !== '/robots.txt' && path !== '/sitemap.xml'),
  };
}

/** An empty folder, for the length of the current test. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'dragline-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
