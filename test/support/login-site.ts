import { randomUUID } from 'node:crypto';
import { type Handler, links, redirect, reply, serve } from './server.js';

export const USER = 'ada';
export const PASSWORD = 'c0rrect h&rse+staple/é';

export interface LoginSiteOptions {
  /** The site has `/` and /page/0 up to this number, not including it. */
  pages?: number;
  /** A session ends when it has been served this many pages. */
  sessionPages?: number;
  /** How a visitor without a session is answered. */
  lost?: 'redirect' | '401' | 'sign';
}

interface Session {
  csrf: string;
  pagesLeft: number;
}

const loginPage = (csrf: string) => `<!doctype html><meta charset="utf-8">
<form action="/search"><input name="user"><button>Find people</button></form>
<form action="/register" method="post"><input name="user"><input name="password" type="password">
  <input name="again" type="password"><button>Join</button></form>
<form action="/login" method="post"><input type="hidden" name="csrf" value="${csrf}">
  <input name="user"><input name="password" type="password"><button name="do" value="enter">Enter</button></form>`;

/**
 * A site behind a form with a CSRF token. Every page links to /logout, and paths under /closed/ are 401 for everyone.
 * As frameworks do, it gives a new session cookie to any visitor whose own it does not know.
 */
export async function serveLoginSite({
  pages = 50,
  sessionPages = Infinity,
  lost = 'redirect',
}: LoginSiteOptions = {}) {
  const sessions = new Map<string, Session>();
  const counts = { logins: 0, refusals: 0, logouts: 0 };
  const served = new Set<string>();

  function begin(response: Parameters<Handler>[1], pagesLeft: number) {
    const [id, session] = [randomUUID(), { csrf: randomUUID(), pagesLeft }];
    sessions.set(id, session);
    response.setHeader('set-cookie', `sid=${id}; Path=/; HttpOnly`);
    return session;
  }

  const handle: Handler = (request, response) => {
    const path = (request.url as string).split('?')[0] as string;
    const id = /sid=([\w-]+)/.exec(request.headers.cookie ?? '')?.[1] ?? '';
    const session = sessions.get(id) ?? begin(response, 0);
    const answer = (handler: Handler) => handler(request, response);
    if (path === '/login' && request.method === 'POST') {
      const { user, password, csrf } = Object.fromEntries(new URLSearchParams(request.body));
      if (user !== USER || password !== PASSWORD || csrf !== session.csrf) {
        counts.refusals++;
        return answer(reply(`${loginPage(session.csrf)}<p>Try again.`));
      }
      counts.logins++;
      sessions.delete(id);
      begin(response, sessionPages);
      return answer(redirect('/', 303));
    }
    if (path === '/login') return answer(session.pagesLeft > 0 ? redirect('/') : reply(loginPage(session.csrf)));
    if (path === '/logout') {
      counts.logouts++;
      sessions.delete(id);
      return answer(redirect('/login'));
    }
    if (path.startsWith('/closed/')) return answer(reply('Staff only', {}, 401));
    if (session.pagesLeft === 0) {
      if (lost === 'redirect') return answer(redirect(`/login?next=${encodeURIComponent(path)}`));
      return answer(reply('<p>Your session has ended.', {}, lost === '401' ? 401 : 200));
    }
    const number = path === '/' ? -1 : Number(/^\/page\/(\d+)$/.exec(path)?.[1]);
    if (!(number < pages)) return answer(reply('not found', {}, 404));
    if (--session.pagesLeft === 0) sessions.delete(id);
    served.add(path);
    const children = [1, 2, 3, 4].map((n) => (number + 1) * 4 + n - 1).filter((child) => child < pages);
    return answer(reply(`${links(...children.map((child) => `/page/${child}`))}<a href="/logout">Sign out</a>`));
  };

  const server = await serve({ '/robots.txt': reply('', {}, 404), '/sitemap.xml': reply('', {}, 404), '*': handle });
  return {
    ...server,
    handle,
    counts,
    /** The paths that were served to a logged-in visitor. */
    served,
    endSessions: () => sessions.clear(),
    auth: {
      type: 'form' as const,
      url: '/login',
      fields: { user: USER, password: PASSWORD },
      ...(lost === 'sign' && { loggedOut: 'session has ended' }),
    },
  };
}
