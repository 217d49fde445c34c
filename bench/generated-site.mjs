// Generated sites on a bare socket, which costs the crawler's machine less than an HTTP server would.
// Each page has about 2 kB of text and 20 links: 5 of navigation, 10 children, and 5 to pages all over the site.
import { once } from 'node:events';
import { createServer } from 'node:net';

const { pages, hosts = 1, latency = 0 } = JSON.parse(process.argv[2]);
const TEXT = `<p>${'All work and no play makes a dull crawler. '.repeat(45)}</p>`;
const MISSING = 'HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n';

const MENU = [0, 1, 2, 3, 4].map((k) => `<a href="/page/${k}">Menu</a>`).join('');

let edition = 0;
let times = [];

function answer(path) {
  const n = Number(/^\/page\/(\d+)$/.exec(path)?.[1]);
  if (!(n < pages)) return MISSING;
  let body = `<!doctype html><title>Page ${n}</title>${TEXT}${n % 1000 === 0 ? edition : ''}${MENU}`;
  for (let k = 1; k <= 10; k++) body += `<a href="/page/${(n * 10 + k) % pages}">Child</a>`;
  for (let k = 1; k <= 5; k++) body += `<a href="/page/${(n * 7919 * k + k) % pages}">Related</a>`;
  return `HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
}

function onConnection(socket) {
  socket.on('error', () => socket.destroy());
  socket.on('data', (request) => {
    const response = answer(request.latin1Slice(4, request.indexOf(32, 4)));
    times.push(Date.now());
    if (latency > 0) setTimeout(() => socket.write(response), latency);
    else socket.write(response, 'latin1');
  });
}

const origins = [];
for (let host = 0; host < hosts; host++) {
  const address = `127.0.${Math.floor(host / 250)}.${(host % 250) + 1}`;
  const server = createServer({ noDelay: true }, onConnection).listen(0, address);
  await once(server, 'listening');
  origins.push(`http://${address}:${server.address().port}`);
}

process.on('message', (question) => {
  if (question === 'progress') return process.send(times.length);
  if (question === 'edit') edition++;
  process.send(question === 'times' ? times : { first: times[0], count: times.length });
  times = [];
});
process.on('disconnect', () => process.exit());
process.send(origins);
