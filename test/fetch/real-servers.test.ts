// Servers that a browser opens, and that Node's own cannot stand in for.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { describeWith, onPath } from '../support/needs.js';
import { ADDRESS, freePort } from '../support/ports.js';
import { tempFolder } from '../support/server.js';
import { certificateMaker } from '../support/tls.js';
import { eventually } from '../support/wait.js';
import { code, open } from './harness.js';

const { certFile, keyFile } = certificateMaker()('site', { names: `IP:${ADDRESS}` });
const tls = { ca: certFile };
const [NGINX, GNUTLS] = [onPath('nginx'), onPath('gnutls-serv')];

/** Gives its URL once it takes connections. */
async function start(program: string, args: string[], port: number) {
  const server = spawn(program, args, { stdio: 'ignore' });
  const exited = once(server, 'exit');
  onTestFinished(async () => {
    server.kill('SIGKILL');
    await exited;
  });
  const url = `https://${ADDRESS}:${port}/`;
  const { read } = open({ tls });
  await eventually(() => read(url).catch((error) => expect(error.code).not.toBe('connection-refused')));
  return url;
}

describeWith('nginx', NGINX, 'nginx', () => {
  test('a header that ends in a space is kept, and cookies that pass only when compressed are sent', async () => {
    const [folder, port] = [tempFolder(), await freePort()];
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path .;`);
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; master_process off; pid pid; error_log stderr; events {}
       http { access_log off; ${temporary.join(' ')}
         server { listen ${ADDRESS}:${port} ssl http2; ssl_certificate ${certFile}; ssl_certificate_key ${keyFile};
           add_header Set-Cookie "s=1; "; add_header Set-Cookie "t=2"; return 200; } }`,
    );
    const url = await start(NGINX as string, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], port);
    expect((await open({ tls, http2: false }).get(url)).setCookies).toEqual(['s=1;', 't=2']);
    expect(await open({ tls }).get(url)).toMatchObject({
      connection: { protocol: 'h2' },
      setCookies: ['s=1;', 't=2'],
    });
    const cookie = `session=${'0a1c'.repeat(2300)}`;
    expect(await open({ tls }).get(url, { headers: { cookie } })).toMatchObject({ status: 200 });
  });
});

describeWith('gnutls-serv', GNUTLS, 'a server without secure renegotiation', () => {
  test('is reached, and still has its certificate checked', async () => {
    const port = await freePort();
    const priority = 'NORMAL:-VERS-TLS1.3:%DISABLE_SAFE_RENEGOTIATION';
    const args = [
      '--http',
      '-p',
      String(port),
      '--priority',
      priority,
      '--x509certfile',
      certFile,
      '--x509keyfile',
      keyFile,
    ];
    const url = await start(GNUTLS as string, args, port);
    expect(await open({ tls }).get(url)).toMatchObject({ status: 200, connection: { tls: { verified: true } } });
    await expect(open().get(url)).rejects.toMatchObject(code('tls-self-signed'));
  });
});
