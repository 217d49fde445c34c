import { describe, expect, test } from 'vitest';
import { planRun } from '../../../src/config/resolve.js';
import type { PluginContext } from '../../../src/index.js';
import { RuleSet } from '../../../src/rules/rule-set.js';
import { workspace } from '../../support/cli.js';
import { crawlSite } from '../../support/crawl.js';
import { links, redirect, serve } from '../../support/server.js';

const START = 'https://a.test/';
const SESSION = { headers: { cookie: 's=1' } };
const HEX = '9f86d081884c7d659a2feaa0c55ad015';

async function judge(href, config = {}, link = {}, chain = 'fetch') {
  const rules = await RuleSet.create(planRun({ start: START, scope: 'any', ...config }));
  const route = { depth: 1, referrer: START, kind: 'page', source: 'html', guess: false, nofollow: false };
  const site = { origin: 'https://a.test', tallies: {} };
  return rules.judge(chain, { url: new URL(href, START), method: 'GET', ...route, site, ...link });
}

const words = (text) => text.trim().split(/\s+/);

describe('signs in the URL', () => {
  test.each(
    words(`
    /wp-admin/post.php?post=1&action=trash&_wpnonce=3f9a1c22d0  /doku.php?id=a&rev=1&do=revert&sectok=f30160556c
    /course/mod.php?sesskey=aB3dE5fG7h&hide=4  /x?csrfmiddlewaretoken=abcDEF123  /x?authenticity_token=a%2Bb%3D%3D
    /x?_token=Zk3j9aaa  /x?form%5B_token%5D=Zk3j9aaa  /x?__RequestVerificationToken=CfDJ8abc  /x?_xsrf=2abcdef
    /secure/Watch.jspa?atl_token=B1-2-3  /misc.php?my_post_key=${HEX}  /forum.php?formhash=1a2b3c4d  /job/x?Jenkins-Crumb=${HEX}
    /index.php?option=com_content&${HEX}=1  /index.php?action=sticky;topic=1.0;a1b2c3d4e=${HEX}
    /index.php?title=A&token=${HEX}%2B%5C  /threads/1/x?t=1700000000%2C${HEX}  /checkout/x/form_key/aB3dE5fG7hI9jK1l/
    /admin?op=delete&id=4  /?do=revert&rev=1  /ucp.php?mode=removeItem&item_id=9
  `),
  )('%s is left alone with or without credentials', async (href) => {
    expect((await judge(href)).rule).toBe('action');
    expect((await judge(href, SESSION)).rule).toBe('action');
  });

  test.each(
    words(`
    /admin/blog/article/7/delete/  /posts/delete/7  /account/delete  /users/bob/ban  /orders/17/cancel  /posts/7/archive
    /comments/7/approve  /cart/clear  /cart/add/5  /cache/flush  /trash/7  /admin/modules/foo/enable  /delete.php?id=3
    /deleteUser.do?u=bob  /delete_invoice.php  /admin/removeWidget/4  /remove-from-cart/5  /notifications/mark-all-read
    /Products/Delete/5  /user/delete.html?id=3  /docs/5/delete  /beitrag/3/l%C3%B6schen
    /catalog/product/delete/id/5/  /posts/0b9e3c7a-1f2d-4c3b-9a8e-5d6f7a8b9c0d/close
    /?action=trash&post=1 /?task=article.unpublish  /?action=deletecomment&c=1  /?cmd=restart
    /?bulk_action=activate  /?_method=DELETE  /?action=add_to_cart&p=1  /?mode=lock&t=5  /?action=markread
    /posts/4/force-delete  /admin/product/massDelete/key/x  /?post[action]=delete&post[id]=4  /orders/5/mark-as-paid
    /?action=markpatrolled&rcid=4  /computer/n1/toggleOffline  /users/4/make-admin  /items/4/move_up  /o/r/action/star
    /?delete=7  /?remove_item=abc  /?add-to-cart=12  /?deleteId=3  /?unsubscribe  /?like=42
    /index.php?route=checkout/cart/remove&key=2  /?q=node/5/delete  /index.php?r=post%2Fdelete&id=1
    /admin/views/toolbar?token=Zk3j9aQ1x-8sLm2Pq  /viewforum.php?hash=1a2b3c4d&f=2
  `),
  )('%s is left alone by a run with credentials, and fetched by one without', async (href) => {
    expect((await judge(href, SESSION)).rule).toBe('action');
    expect((await judge(href)).verdict).toBe('accept');
  });

  test.each(
    words(`
    /help/how-to-delete-a-file  /blog/delete-your-account  /blog/cancel-culture  /questions/123/delete-a-file  /wiki/Delete
    /wiki/Delete_key  /docs/api/delete  /api/remove.html  /reference/operators/delete/  /2024/05/restore/  /tag/trash
    /tags/delete  /search/remove  /man/2/clone.html  /blog/csrf/top-10-mistakes-2024  /t/restore-old-photos/123
    /search?q=delete  /?s=remove+item  /search?q=add/remove+programs  /doku.php?id=delete  /index.php?title=Delete&action=edit
    /orders?status=cancelled  /edit.php?post_status=trash  /comments?filter=spam  /users?deleted=1  /plugins?enabled=0
    /list?mode=deleted  /list?action=showTrash  /mail/trash  /archive/2024  /archive/7  /?archive=2024  /block/123  /watch/5
    /list?hide_read=1  /civicrm/a?reset=1  /admin/article/7/change/  /admin/article/add/  /posts/7/edit  /?action=history
    /a.png?token=9f8e7d6c5b4a  /image/5?token=9f8e7d6c5b4a  /get?id=5&token=9f8e7d6c5b4a&expires=1800000000
    /fetch.php?w=200&tok=1a2b3c4d&media=a.png  /icons/delete.svg  /trash/7.png  /app.js?nonce=abcdef12  /list?page_token=Zk3j9aQ1x8
    /doku.php?do=login&sectok=  /authorize?client_id=a&response_type=code&nonce=n0S6WzA2Mj  /?annonce=12345  /?token=ETH
    /o/r/tree/main/cmd/delete  /videos/12/watch  /commit?hash=${HEX}12345678  /docs/api/removeChild  /blog/mark-as-a-name
    /removal-services  /delivery  /banner  /publisher/7  /commit/${HEX}  /?id=${HEX}
  `),
  )('%s is fetched', async (href) => {
    expect((await judge(href, SESSION)).verdict).toBe('accept');
  });

  test('a token that every link of an application carries marks none of them', async () => {
    const referrer = `${START}admin?tab=home&token=${HEX}`;
    expect((await judge(`/admin?tab=orders&token=${HEX}`, SESSION, { referrer })).verdict).toBe('accept');
    expect((await judge(`/admin?delete=3&token=${HEX}`, SESSION, { referrer })).rule).toBe('action');
  });

  test("a picture's nonce is a signature, but that of a script's request is not", async () => {
    const href = '/avatar.php?u=1&nonce=3f9a1c22d0';
    expect((await judge(href, SESSION, { kind: 'asset' })).verdict).toBe('accept');
    expect((await judge(href, SESSION, { kind: 'asset', source: 'browser' }, 'embed')).rule).toBe('action');
    expect((await judge('/a/1', {}, { kind: 'asset', source: 'browser', method: 'DELETE' }, 'embed')).rule).toBe(
      'action',
    );
  });

  test("a page's own POST is judged by the command in it, and not by its token", async () => {
    const site = await serve({ '/': 'Hi' });
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    const requests = [
      { headers: form, body: '_method=DELETE' },
      { headers: form, body: 'action=delete&id=4' },
      { headers: { 'x-http-method-override': 'PUT' } },
      { headers: form, body: 'action=heartbeat&_wpnonce=3f9a1c22d0' },
    ];
    const verdicts = [];
    let context: PluginContext;
    const plugin = {
      name: 'asks',
      start: (given) => (context = given),
      async visit({ task }) {
        for (const request of task.kind === 'start' ? requests : [])
          verdicts.push(
            (await context.judge({ url: new URL('/ajax', site.url), method: 'POST', ...request }, task)).verdict,
          );
      },
    };
    await crawlSite(site.url, { plugins: [plugin] });
    expect(verdicts).toEqual(['ignore', 'ignore', 'ignore', 'accept']);
  });

  test('credentials count only where they are sent', async () => {
    expect((await judge('https://b.test/posts/7/delete', SESSION)).verdict).toBe('accept');
    expect((await judge('/posts/7/delete', { headers: { 'accept-language': 'de' } })).verdict).toBe('accept');
    expect((await judge('/posts/7/delete', { cookieFile: { load: 'c.txt' } })).rule).toBe('action');
  });

  test('followActions lifts the rule, also for one site, and include does not', async () => {
    const href = '/posts/7/delete';
    expect((await judge(href, { ...SESSION, followActions: true })).verdict).toBe('accept');
    expect((await judge(href, { ...SESSION, sites: { 'a.test': { followActions: true } } })).verdict).toBe('accept');
    expect((await judge(href, { ...SESSION, sites: { 'b.test': { followActions: true } } })).rule).toBe('action');
    expect((await judge(href, { ...SESSION, include: href })).rule).toBe('action');
  });

  test('what the user typed, or a program posts, is sent', async () => {
    expect((await judge('/posts/7/delete', SESSION, { kind: 'start', source: 'start' })).verdict).toBe('accept');
    expect((await judge('/posts/7/delete', SESSION, { kind: 'follow', method: 'POST' })).verdict).toBe('accept');
    expect((await judge('/posts/7/delete', SESSION, { kind: 'follow' })).rule).toBe('action');
  });
});

describe('signs in the markup', () => {
  const PAGE = `
    <a href="/method" data-method="DELETE">x</a> <a href="/turbo" data-turbo-method="post">x</a>
    <a href="/htmx" hx-delete="/htmx">x</a> <a href="/confirm" data-confirm="Sure?">x</a>
    <a href="/handler" onclick="return confirm('Sure?')">x</a> <!-- /handler "/method" -->
    <button onclick="if (confirm('Sure?')) location.href = '/button'">x</button>
    <form action="/form" onsubmit="return confirm('Sure?')"><button>x</button></form>
    <script>track('/confirm'); if (confirm('Sure?')) location.href = '/script'; load('/data')</script>
    <a href="/posts/1" data-method="delete">x</a> <a href="/posts/1">Show</a>
    <a href="/get" data-method="get">x</a> <a href="/share" data-method="facebook" onclick="track()">x</a>`;

  test('marked links are listed and not fetched, even by guesses; a plain link to the same URL is', async () => {
    const site = await serve({ '/': PAGE, '*': 'Done.' });
    const { at, summary } = await crawlSite(site.url, { profile: 'discover' });
    const marked = ['/method', '/turbo', '/htmx', '/confirm', '/handler', '/button', '/script', '/form?'];
    expect(site.paths().filter((path) => marked.includes(path) || path === '/form')).toEqual([]);
    expect(site.paths()).toEqual(expect.arrayContaining(['/posts/1', '/get', '/share', '/data']));
    expect(summary.refused.action).toBe(marked.length);
    expect(at['/method'].reason).toContain('data-method');
    expect(at['/handler'].reason).toContain('onclick');
  });

  test('with followActions they get a GET, and POST forms still wait for --forms all', async () => {
    const form = '<form method=post action="/post" data-confirm="Sure?"><button>x</button></form>';
    const site = await serve({ '/': PAGE + form, '*': 'Done.' });
    await crawlSite(site.url, { followActions: true, forms: { send: 'get' } });
    expect(site.paths()).toEqual(expect.arrayContaining(['/method', '/handler']));
    expect(site.log.filter(({ method }) => method !== 'GET')).toEqual([]);
  });
});

test.each(['crawl', 'check', 'mirror'])('%s changes nothing, says so, and goes on if told to', async (job) => {
  const site = await serve({
    '/': links('/go', '/posts/7/delete'),
    '/go': redirect('/x?_wpnonce=3f9a1c22d0'),
    '*': 'Hi',
  });
  const { run } = workspace();
  const cookie = ['-H', 'Cookie: s=1'];
  const { code, stderr } = await run([job, site.url, ...cookie]);
  expect([code, site.paths()]).toEqual([0, ['/', '/go']]);
  expect(stderr).toContain('Skipped 2 links that may change the site');
  if (job === 'check') expect(stderr).toMatch(/Not checked.*2 links/);
  if (job !== 'crawl') return;
  expect((await run(['explain', '/posts/7/delete'])).stdout).toContain('its path has the command "delete"');
  await run(['resume', '--follow-actions', ...cookie]);
  expect(site.paths()).toContain('/posts/7/delete');
});
