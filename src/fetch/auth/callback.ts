// The loopback server that the browser returns to with an OAuth authorization code.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '../../model/errors.js';
import { loginFailed } from './login.js';

const WAIT_MINUTES = 5;

export interface CallbackOptions {
  /** The authorization endpoint, for messages. */
  endpoint: URL;
  port: number;
  state: string;
  signal: AbortSignal;
}

export interface Callback {
  url: string;
  /** The server closes when this settles. */
  code: Promise<string>;
}

export async function listenForCode({ endpoint, port, state, signal }: CallbackOptions): Promise<Callback> {
  const server = createServer();
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    throw loginFailed(endpoint, `its callback cannot listen (${messageOf(error)})`, 'Change auth.callbackPort.');
  }
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/callback`;

  const code = new Promise<string>((resolve, reject) => {
    const giveUp = (reason: string): void => {
      stop();
      reject(loginFailed(endpoint, reason, 'Run again, open the URL that is shown, and allow the access.'));
    };
    const abort = (): void => giveUp('the run ended before the browser came back');
    const timer = setTimeout(giveUp, WAIT_MINUTES * 60_000, `the browser did not come back in ${WAIT_MINUTES} minutes`);
    function stop(): void {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      server.close();
      // Browsers open spare connections, which would keep the process alive.
      server.closeAllConnections();
    }
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();

    server.on('request', (request, response) => {
      const query = URL.parse(request.url ?? '', url)?.searchParams;
      response.setHeader('content-type', 'text/plain; charset=utf-8');
      // Any page in the browser can call this port; only the authorization server knows the state.
      if (query?.get('state') !== state) return response.writeHead(400).end('This is not the log-in that was begun.\n');
      const granted = query.get('code');
      response.once('close', () => {
        if (!granted) return giveUp(`the server answered "${query.get('error')?.slice(0, 200) ?? 'without a code'}"`);
        stop();
        resolve(granted);
      });
      return response.end(granted ? 'Dragline has the access. You can close this tab.\n' : 'Access was not given.\n');
    });
  });
  return { url, code };
}
