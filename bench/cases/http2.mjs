// The JDK manual as most sites answer: over HTTP/2 and TLS 1.3, with gzip.
import { execFileSync } from 'node:child_process';
import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { draglineCrawl, wget2 } from '../crawlers.mjs';
import { needDebian } from '../install.mjs';
import { newFolder, race, target } from '../measure.mjs';
import { countHtml, needManual, serveFolder } from '../sites.mjs';

/** Files are compressed beforehand. A server that compressed each answer would be slower than either crawler. */
function compressedCopy(root) {
  const copy = newFolder();
  execFileSync('cp', ['-rL', `${root}/.`, copy]);
  execFileSync('find', [copy, '-regex', '.*\\.\\(html\\|css\\|js\\|svg\\)', '-exec', 'gzip', '-kf', '{}', '+']);
  return copy;
}

function makeCertificate(folder) {
  needDebian('openssl');
  const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost';
  const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', certificate], { stdio: 'ignore' });
  return { key, certificate };
}

/** Counts by the server's log the pages that went out in the way that this case is about, and allows no others. */
function countTransfers(log) {
  const pages = readFileSync(log, 'utf8').match(/^200 .*\.html$/gm) ?? [];
  truncateSync(log);
  const other = pages.find((line) => !line.startsWith('200 HTTP/2.0 TLSv1.3 gzip '));
  if (other) throw new Error(`A page did not go over HTTP/2 and TLS 1.3 with gzip: ${other}`);
  return pages.length;
}

export default async function http2(runs) {
  const [root, folder] = [compressedCopy(needManual('jdk')), newFolder()];
  const { key, certificate } = makeCertificate(folder);
  const log = join(folder, 'access.log');
  const directives = `ssl_certificate ${certificate}; ssl_certificate_key ${key}; ssl_protocols TLSv1.3;
    gzip_static on; access_log ${log} transfer;`;
  const start = `https://127.0.0.1:${await serveFolder(root, { listen: 'ssl http2', directives })}/index.html`;
  const checked = (contender) => ({
    ...contender,
    count: (output) => Math.min(contender.count(output), countTransfers(log)),
  });
  console.log('nginx sends files that were compressed beforehand (gzip_static).');
  const result = await race(
    {
      dragline: checked(draglineCrawl(start, '--ca', certificate)),
      wget2: checked(wget2(start, `--ca-certificate=${certificate}`, '--no-ocsp', '--compression=gzip')),
    },
    runs,
  );
  for (const name of ['dragline', 'wget2']) result.expectCount(name, countHtml(root), 0.005);
  target('of wget2', result.ratio('dragline', 'wget2'), { atMost: 1.5 });
}
