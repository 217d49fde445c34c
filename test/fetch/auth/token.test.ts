import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { numbered, openClient } from '../../support/client.js';
import { type Handler, redirect, reply, serve } from '../../support/server.js';

const json = (body: object, status = 200) =>
  reply(JSON.stringify(body), { 'content-type': 'application/json' }, status);

/** An API whose tokens each open `uses` pages. `answer` plays its token endpoint, and gives nothing to refuse. */
async function serveApi(uses: number, answer: (asked: Record<string, string>, issue: Issue) => object | false) {
  const left = new Map<string, number>();
  const asked: Record<string, string>[] = [];
  const issue = (claims = {}) => {
    const token = `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.${randomUUID()}`;
    left.set(`Bearer ${token}`, uses);
    return token;
  };
  const endpoint: Handler = (request, response) => {
    const { body, headers } = request;
    const fields =
      headers['content-type'] === 'application/json' ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
    asked.push({ ...fields, ...(headers.authorization && { basic: atob(headers.authorization.slice(6)) }) });
    const granted = answer(asked.at(-1), issue);
    (granted ? json(granted) : json({ error: 'invalid_grant', error_description: body }, 400))(request, response);
  };
  const server = await serve({
    '/token': endpoint,
    '/refresh': endpoint,
    '*': (request, response) => {
      const count = left.get(request.headers.authorization ?? '') ?? 0;
      left.set(request.headers.authorization ?? '', count - 1);
      json({}, count > 0 ? 200 : 401)(request, response);
    },
  });
  return { ...server, asked };
}
type Issue = (claims?: object) => string;

describe('a JSON log-in', () => {
  const auth = {
    type: 'json',
    url: '/token',
    refreshUrl: '/refresh',
    fields: { user: { name: 'ada', password: '${PW}' } },
  };
  const options = { env: { PW: 'hunter"22' } };

  test('is made once, and each ended token is refreshed once', async () => {
    let refreshToken = '';
    const api = await serveApi(20, (asked, issue) => {
      if (!asked.user && asked.refreshToken !== refreshToken) return false;
      refreshToken = randomUUID();
      return { data: { accessToken: issue(), refreshToken } };
    });
    const client = await openClient(api.url, { auth }, options);
    expect(new Set(await client.statuses(numbered('/', 100)))).toEqual(new Set([200]));
    expect(api.asked[0]).toEqual({ user: { name: 'ada', password: 'hunter"22' } });
    expect(api.paths().filter((path) => !/\d/.test(path))).toEqual(['/token', ...Array(4).fill('/refresh')]);
    expect(client.scrub(`${api.log.at(-1).headers.authorization} ${refreshToken}`)).toBe(
      'Bearer [redacted] [redacted]',
    );
  });

  test('is made again when the refresh token is refused', async () => {
    const api = await serveApi(1, (asked, issue) => !!asked.user && { access: issue(), refresh: 'spent' });
    await (await openClient(api.url, { auth }, options)).statuses(['/1', '/2'], 1);
    expect(api.paths()).toEqual(['/token', '/1', '/2', '/refresh', '/token', '/2']);
  });

  test("is renewed before the JWT ends, whatever the server's clock says", async () => {
    const api = await serveApi(9, (_, issue) => ({ ticket: { id: issue({ iat: 1000, exp: 1000.05 }) } }));
    const client = await openClient(api.url, { auth: { ...auth, tokenPath: 'ticket.id' } }, options);
    await client.get('/1');
    await sleep(60);
    await client.get('/2');
    expect(api.paths()).toEqual(['/token', '/1', '/token', '/2']);
  });

  test('stops after three refusals, with the reason and without the password that it echoes', async () => {
    const api = await serveApi(1, () => false);
    const error = await (await openClient(api.url, { auth }, options)).get('/').catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'login-failed', message: expect.stringContaining('400 (invalid_grant') });
    expect(error.message).not.toContain('hunter');
    expect(api.asked).toHaveLength(3);
  });

  test('says so when the answer holds no token', async () => {
    const api = await serveApi(1, () => ({ ok: true }));
    await expect((await openClient(api.url, { auth }, options)).get('/')).rejects.toThrow('holds no token');
  });

  test('is not repeated to another origin', async () => {
    const other = await serve({});
    const api = await serve({ '/token': redirect(other.url, 308) });
    await expect((await openClient(api.url, { auth }, options)).get('/')).rejects.toThrow('another origin');
    expect(other.log).toEqual([]);
  });
});

describe('OAuth 2', () => {
  const auth = { type: 'oauth2', tokenUrl: '/token', clientId: 'app' };

  test.each([
    ['basic', { basic: 'app:s%3Acret' }],
    ['body', { client_id: 'app', client_secret: 's:cret' }],
  ])('client credentials are sent by %s, again for each ended token', async (clientAuth, credentials) => {
    const api = await serveApi(20, (_, issue) => ({ access_token: issue(), expires_in: 3600 }));
    const settings = { ...auth, clientSecret: 's:cret', clientAuth, scope: ['a', 'b'], params: { audience: 'api' } };
    const client = await openClient(api.url, { auth: settings });
    expect(new Set(await client.statuses(numbered('/', 60)))).toEqual(new Set([200]));
    expect(api.asked).toEqual(
      Array(3).fill({ grant_type: 'client_credentials', scope: 'a b', audience: 'api', ...credentials }),
    );
  });

  test('a refresh token that is replaced at each use serves all identities', async () => {
    let number = 0;
    const api = await serveApi(
      10,
      (asked, issue) =>
        asked.refresh_token === `r${number}` && { access_token: issue(), refresh_token: `r${++number}` },
    );
    const client = await openClient(api.url, { auth: { ...auth, refreshToken: 'r0' }, rotate: true });
    expect(new Set(await client.statuses(numbered('/', 30)))).toEqual(new Set([200]));
    expect(api.asked.map((asked) => asked.refresh_token)).toEqual(['r0', 'r1', 'r2']);
  });

  /** Starts a request that needs the user, and gives the query of the URL that the user is shown. */
  async function beginAuthorization(url: string) {
    let show: (message: string) => void;
    const shown = new Promise<string>((resolve) => {
      show = resolve;
    });
    const config = { auth: { ...auth, authorizeUrl: '/authorize' } };
    const client = await openClient(url, config, { prompt: (message) => show(message) });
    const outcome = client.get('/1').catch((error) => error);
    const query = Object.fromEntries(new URL((await shown).split(' ').at(-1)).searchParams);
    return { client, outcome, query };
  }

  test('an authorization code comes through the callback, is redeemed with PKCE, and is asked for once', async () => {
    const api = await serveApi(1, (_, issue) => ({ access_token: issue(), refresh_token: 'again' }));
    const { client, outcome, query } = await beginAuthorization(api.url);
    expect(query).toMatchObject({ response_type: 'code', client_id: 'app', code_challenge_method: 'S256' });
    expect((await fetch(`${query.redirect_uri}?code=forged&state=guess`)).status).toBe(400);
    expect(await (await fetch(`${query.redirect_uri}?code=real&state=${query.state}`)).text()).toContain(
      'close this tab',
    );
    expect([(await outcome).status, (await client.get('/2')).status]).toEqual([200, 200]);
    expect(api.asked).toMatchObject([{ code: 'real', redirect_uri: query.redirect_uri }, { refresh_token: 'again' }]);
    expect(createHash('sha256').update(api.asked[0].code_verifier).digest('base64url')).toBe(query.code_challenge);
  });

  test('a user who denies access ends the log-in', async () => {
    const { outcome, query } = await beginAuthorization((await serve({})).url);
    await fetch(`${query.redirect_uri}?error=access_denied&state=${query.state}`);
    expect(await outcome).toMatchObject({ code: 'login-failed', message: expect.stringContaining('access_denied') });
  });

  test('closing the client ends the wait for the browser', async () => {
    const { client, outcome } = await beginAuthorization((await serve({})).url);
    await client.close();
    expect((await outcome).message).toContain('the run ended');
  });
});
