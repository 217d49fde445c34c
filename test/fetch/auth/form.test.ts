import { expect, test } from 'vitest';
import { openClient } from '../../support/client.js';
import { PASSWORD, serveLoginSite } from '../../support/login-site.js';
import { type Handler, redirect, reply, serve } from '../../support/server.js';

const auth = { type: 'form', url: '/login', fields: { user: 'ada', password: 'hunter22' } };
const INPUTS = '<input name=user><input name=password type=password>';
const form = (action: string, more = '') => `<form method=post action="${action}">${INPUTS}${more}</form>`;
const welcome = redirect('/', 302, { 'set-cookie': 'in=1; Path=/' });
const members =
  (page = 'Hello', login = '/login'): Handler =>
  (request, response) =>
    (request.headers.cookie?.includes('in=1') ? reply(page) : redirect(login))(request, response);

test('the log-in form is sent with its CSRF token and button, past a search and a sign-up form', async () => {
  const site = await serveLoginSite();
  const fields = { user: 'ada', password: '${PW}' };
  const client = await openClient(site.url, { auth: { ...site.auth, fields } }, { env: { PW: PASSWORD } });
  expect((await client.get('/page/1')).status).toBe(200);
  expect(site.paths()).toEqual(['/login', '/login', '/', '/page/1']);
  expect(site.log[1]).toMatchObject({
    body: expect.stringMatching(/^csrf=.+&do=enter$/),
    headers: { origin: site.origin, referer: `${site.origin}/login` },
  });
  expect(client.scrub(site.log[1].body)).toContain('user=ada&password=[redacted]&do');
});

test.each([
  ['its action', form('/signup') + form('/in')],
  ['autocomplete', form('/x').replace('type=password', '$& autocomplete=new-password') + form('/in')],
  ['its fewer fields', form('/x', '<input name=email>') + form('/in')],
  ['its button', form('/x', '<button formaction=/forgot>Help</button><button formaction=/in>Go</button>')],
  ['<base>', `<base href="/">${form('in')}`],
])('the right target is told by %s', async (_, page) => {
  const site = await serve({ '/a/b/login': page, '/in': welcome, '/': members() });
  const client = await openClient(site.url, { auth: { ...auth, url: '/a/b/login' } });
  expect((await client.get('/')).text).toBe('Hello');
});

test('a field that the form lacks is sent too, in the encoding of the page', async () => {
  const page = reply(form('/in'), { 'content-type': 'text/html; charset=windows-1252' });
  const site = await serve({ '/login': page, '/in': welcome, '/': members() });
  await (await openClient(site.url, { auth: { ...auth, fields: { ...auth.fields, realm: 'é' } } })).get('/');
  expect(site.log[1].body).toBe('user=ada&password=hunter22&realm=%E9');
});

test('misnamed fields are answered with the names that the page has', async () => {
  const site = await serve({ '/login': form('/in') });
  const client = await openClient(site.url, { auth: { ...auth, fields: { user: 'ada', pass: 'x' } } });
  await expect(client.get('/')).rejects.toMatchObject({
    code: 'login-failed',
    hint: expect.stringContaining('user, password'),
  });
  expect(site.paths()).not.toContain('/in');
});

test('a form to change the password is not taken for the log-in form shown again', async () => {
  const account = form('/change', '<input name=repeat type=password>');
  const site = await serve({ '/login': form('/in'), '/in': welcome, '/': members(account) });
  expect((await (await openClient(site.url, { auth })).get('/')).text).toBe(account);
});

test('loggedIn decides where the form is on every page', async () => {
  const site = await serve({ '/login': form('/in'), '/in': welcome, '/': members(`Hi Ada${form('/in')}`) });
  expect((await (await openClient(site.url, { auth: { ...auth, loggedIn: 'Hi Ada' } })).get('/')).status).toBe(200);
  const other = await openClient(site.url, { auth: { ...auth, loggedIn: 'Hi Grace' } });
  await expect(other.get('/')).rejects.toThrow('auth.loggedIn');
});

test('wrong credentials are found out on a site that answers them with a plain page', async () => {
  const site = await serve({ '/login': form('/in'), '/in': 'No such user.', '/': members() });
  await expect((await openClient(site.url, { auth })).get('/')).rejects.toMatchObject({ code: 'login-failed' });
  expect(site.paths().filter((path) => path === '/in')).toHaveLength(3);
});

test('a log-in page that is chosen by its query is told from the other pages of its script', async () => {
  const site = await serve({ '/?do=login': form('/in'), '/in': welcome, '/': 'Home', '/old': redirect('/?do=news') });
  const client = await openClient(site.url, { auth: { ...auth, url: '/?do=login' } });
  await client.statuses(['/', '/old'], 1);
  expect(site.paths()).toEqual(['/?do=login', '/in', '/', '/', '/old']);
});

test('a loggedOut text is found in a page of another encoding', async () => {
  const ended = reply(Buffer.from('Session expirée', 'latin1'), { 'content-type': 'text/html; charset=iso-8859-1' });
  const page: Handler = (request, response) => (request.hit === 2 ? ended : reply('Salut'))(request, response);
  const site = await serve({ '/login': form('/in'), '/in': welcome, '/': 'Home', '/a': page });
  const client = await openClient(site.url, { auth: { ...auth, loggedOut: 'Session expirée' } });
  await client.get('/a');
  expect((await client.get('/a')).text).toBe('Salut');
});

test.each(['action', 'redirect'])('the password does not go to another origin by %s', async (way) => {
  const other = await serve({});
  const site = await serve({ '/login': form(way === 'action' ? other.url : '/in'), '/in': redirect(other.url, 307) });
  await expect((await openClient(site.url, { auth })).get('/')).rejects.toThrow('another origin');
  expect(other.log).toEqual([]);
});

test("a log-in that passes through another origin leaves the site's headers behind", async () => {
  const site = await serve({ '/login': form('/in'), '/back': welcome, '/': members() });
  const other = await serve({ '/': redirect(`${site.origin}/back`) });
  site.routes['/in'] = redirect(other.url);
  const client = await openClient(site.url, { auth, headers: { 'X-Team': 'blue' } });
  expect((await client.get('/')).text).toBe('Hello');
  expect(site.log.map(({ headers }) => headers['x-team'])).toEqual(Array(5).fill('blue'));
  expect(other.log).toMatchObject([{ method: 'GET' }]);
  expect(other.log[0].headers).not.toHaveProperty('x-team');
});

test('a resumed run goes on with the session that it had', async () => {
  const site = await serveLoginSite();
  const first = await openClient(site.url, { auth: site.auth });
  await first.get('/');
  const second = await openClient(site.url, { auth: site.auth }, { cookies: first.takeCookieChanges() });
  expect((await second.get('/page/1')).status).toBe(200);
  expect(site.counts.logins).toBe(1);
});

test.each([
  [{ auth, cookies: false }, 'auth-invalid'],
  [{ auth: { ...auth, url: 'ftp://127.0.0.1/' } }, 'auth-invalid'],
  [{ auth: { ...auth, fields: { password: '${UNSET}' } } }, 'secret-missing'],
])('%j is refused before any request', async (config, code) => {
  const site = await serve({});
  await expect(openClient(site.url, config)).rejects.toMatchObject({ name: 'UsageError', code });
  expect(site.log).toEqual([]);
});
