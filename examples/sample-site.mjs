// A small tea shop to try Dragline on. The manual's sample outputs come from it, and its mistakes are deliberate.
//   node examples/sample-site.mjs [PORT]
import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

const TEAS = [
  { id: 'sencha', name: 'Sencha', price: 8.5, stock: 12, about: 'A grassy green tea from Japan.' },
  { id: 'assam', name: 'Assam', price: 6.25, stock: 30, about: 'A strong black tea for the morning.' },
  { id: 'oolong', name: 'Oolong', price: 11, stock: 4, about: 'A roasted tea from the mountains of Taiwan.' },
];

// A request for /next-week switches between two versions of the shop, so that there is something to compare.
const THIS_WEEK = { opens: 'nine', teas: TEAS };
const NEXT_WEEK = {
  opens: 'ten',
  teas: [
    { ...TEAS[0], price: 9.25 },
    ...TEAS.slice(1),
    { id: 'rooibos', name: 'Rooibos', price: 5.75, stock: 20, about: 'A red tea without caffeine.' },
  ],
};

const file = (type, body, status = 200) => ({ status, headers: { 'content-type': type }, body });

const redirect = (status, location, headers) => ({ status, headers: { location, ...headers }, body: '' });

const page = (title, main, status) =>
  file(
    'text/html; charset=utf-8',
    `<!doctype html>
<html lang="en">
<title>${title}</title>
<link rel="stylesheet" href="/style.css">
<nav><a href="/">Home</a> <a href="/shop/">Shop</a> <a href="/about">About</a></nav>
<main>
<h1>${title}</h1>
${main}
</main>`,
    status,
  );

const price = (tea) => `<p class="price">$${tea.price.toFixed(2)}</p>`;
const product = (tea) => `<div class="product"><h2><a href="/shop/${tea.id}">${tea.name}</a></h2>${price(tea)}</div>`;
const list = (teas) => teas.map(product).join('\n');
const details = (tea) => page(tea.name, `<p>${tea.about}</p>${price(tea)}<p class="stock">${tea.stock} in stock</p>`);

const site = ({ opens, teas }, origin) => ({
  '/': page(
    'The Tea Shop',
    `<img src="/logo.svg" alt="A cup">
<p>New to loose tea? Read our <a href="/brewing">brewing guide</a>.</p>
<p>See our <a href="/about#hours">opening hours</a>, or <a href="/account/">your account</a>.</p>`,
  ),
  '/about': page(
    'About us',
    `<p>We have sold loose tea since 1998, and we <a href="/delivery">deliver</a> it too.</p>
<h2 id="opening-hours">Opening hours</h2>
<p>We open at ${opens} every day. Write to <a href="mailto:hello@tea.example">hello@tea.example</a>.</p>`,
  ),
  '/delivery': redirect(301, '/shipping'),
  '/shipping': page(
    'Shipping',
    `<table id="rates">
<tr><th>Region</th><th>Days</th><th>Cost</th></tr>
<tr><td>Europe</td><td>3</td><td>$4.00</td></tr>
<tr><td>Elsewhere</td><td>10</td><td>$9.50</td></tr>
</table>`,
  ),
  '/shop/': page('Our teas', `${list(teas.slice(0, 2))}\n<a class="next" href="/shop/?page=2">Next page</a>`),
  '/shop/?page=2': page('Our teas, page 2', list(teas.slice(2))),
  ...Object.fromEntries(teas.map((tea) => [`/shop/${tea.id}`, details(tea)])),
  '/account/': page('Your account', '<p>You have no orders.</p>'),
  '/robots.txt': file('text/plain', 'User-agent: *\nDisallow: /account/\n'),
  '/style.css': file('text/css', 'body { font-family: sans-serif; max-width: 40em; margin: 2em auto }\n'),
  '/logo.svg': file(
    'image/svg+xml',
    '<svg xmlns="http://www.w3.org/2000/svg" width="64" height="32"><circle cx="32" r="32" fill="teal"/></svg>',
  ),
  // No page links to the rest: a sitemap, forms, pages behind a login, a JSON API, and a page that JavaScript builds.
  '/shop/sitemap.xml': file(
    'application/xml',
    `<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
${teas.map(({ id }, at) => `<url><loc>${origin}/shop/${id}</loc><lastmod>202${at + 3}-03-01</lastmod></url>`).join('\n')}
</urlset>`,
  ),
  '/search': page(
    'Search',
    `<form action="/shop/"><input name="q">
<select name="sort"><option>name</option><option>price</option></select> <button>Search</button></form>`,
  ),
  '/login': page(
    'Log in',
    '<form method="post"><input name="user"> <input name="password" type="password"> <button>Log in</button></form>',
  ),
  '/orders/': page('Your orders', '<a href="/orders/1001">Order 1001</a>'),
  '/orders/1001': page('Order 1001', '<p>100 g of Assam</p>'),
  '/api/teas': file('application/json', JSON.stringify({ teas })),
  '/app/': page(
    'Tea finder',
    `<script type="module">
const { teas } = await (await fetch('/api/teas')).json();
for (const { id, name } of teas) {
  const html = \`<div class="product"><h2><a href="/shop/\${id}">\${name}</a></h2></div>\`;
  document.querySelector('main').insertAdjacentHTML('beforeend', html);
}
</script>`,
  ),
});

let week = THIS_WEEK;

function answer({ url: path, headers }, form) {
  if (path === '/login' && form.get('user') === 'ada' && form.get('password') === 'earl-grey')
    return redirect(303, '/orders/', { 'set-cookie': 'session=ada' });
  if (path.startsWith('/orders/') && !headers.cookie?.includes('session=ada')) return redirect(302, '/login');
  if (path !== '/next-week')
    return site(week, `http://${headers.host}`)[path] ?? page('Not found', '<p>There is no such page.</p>', 404);
  week = week === THIS_WEEK ? NEXT_WEEK : THIS_WEEK;
  return file('text/plain', week === NEXT_WEEK ? 'The shop has changed.\n' : 'The shop is as it was at first.\n');
}

const server = createServer(async (request, response) => {
  const form = new URLSearchParams(await text(request).catch(() => ''));
  const { status, headers, body } = answer(request, form);
  const etag = `"${createHash('sha256').update(body).digest('hex').slice(0, 8)}"`;
  if (status === 200 && request.headers['if-none-match'] === etag) response.writeHead(304, { etag }).end();
  else response.writeHead(status, { ...headers, etag, 'content-length': Buffer.byteLength(body) }).end(body);
});

server.on('error', (error) => {
  console.error(`The sample site cannot start: ${error.message}. Give another port as the argument.`);
  process.exitCode = 1;
});
server.listen(Number(process.argv[2] ?? 12345), '127.0.0.1', () => {
  console.log(`The sample site is at http://localhost:${server.address().port}/ (Ctrl-C stops it)`);
});
