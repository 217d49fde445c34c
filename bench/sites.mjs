// The sites that are crawled, all on loopback.
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { needDebian } from './install.mjs';
import { background, here, newFolder } from './measure.mjs';

const MANUALS = {
  jdk: ['openjdk-17-doc', '/usr/share/doc/openjdk-17-jre-headless/api'],
  python: ['python3.11-doc', '/usr/share/doc/python3.11/html'],
};

export const countHtml = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.html')).length;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const accepts = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(socket.destroy()));
    socket.on('error', () => resolve(undefined));
  });

/** Serves a folder with nginx, and gives the port. `listen` and `directives` are added to those of its server. */
export async function serveFolder(root, { listen = '', directives = '' } = {}) {
  needDebian('nginx-light');
  const [folder, port] = [newFolder(), await freePort()];
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${folder};`);
  // linkinator holds thousands of connections open, and takes a refused one for a broken link.
  const config = `daemon off; master_process off; pid ${folder}/pid;
    worker_rlimit_nofile 20000; events { worker_connections 20000; }
    http {
      include /etc/nginx/mime.types; ${temporary.join(' ')}
      log_format transfer '$status $server_protocol $ssl_protocol $sent_http_content_encoding $uri';
      access_log off; log_not_found off; sendfile on; tcp_nopush on; keepalive_requests 1000000;
      server { listen 127.0.0.1:${port} ${listen}; root ${root}; ${directives} }
    }`;
  writeFileSync(join(folder, 'nginx.conf'), config);
  background(['/usr/sbin/nginx', '-e', 'stderr', '-c', join(folder, 'nginx.conf')]);
  for (let tries = 0; tries < 100; tries++) {
    if (await accepts(port)) return port;
    await sleep(50);
  }
  throw new Error('nginx did not start.');
}

/** The folder of one of Debian's manuals. */
export function needManual(name) {
  const [debian, root] = MANUALS[name];
  needDebian(debian);
  return root;
}

export async function serveManual(name) {
  const root = needManual(name);
  const origin = `http://127.0.0.1:${await serveFolder(root)}`;
  return { origin, root, start: `${origin}/index.html`, pages: countHtml(root) };
}

/**
 * Serves generated pages from a process of its own. `ask('times')` gives the times of the requests since it was last
 * asked, and `ask('progress')` only counts them.
 */
export async function serveGenerated(options) {
  const child = background(
    [process.execPath, here('generated-site.mjs'), JSON.stringify(options)],
    ['ignore', 1, 2, 'ipc'],
  );
  const [origins] = await once(child, 'message');
  const ask = async (question) => {
    child.send(question);
    return (await once(child, 'message'))[0];
  };
  return { origins, ask, close: () => child.kill() };
}
