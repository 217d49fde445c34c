import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export interface Issued {
  cert: string;
  key: string;
  certFile: string;
  keyFile: string;
}

interface Order {
  /** Self-signed without one. */
  issuer?: Issued;
  authority?: boolean;
  /** In the form of OpenSSL's subjectAltName. */
  names?: string;
  /** As YYYYMMDD. */
  from?: string;
  to?: string;
}

const LOOPBACK_NAMES = 'DNS:localhost,DNS:site.test,IP:127.0.0.1';

/** Makes real certificates with openssl. Call it at the top of a test file; its files go when the file is done. */
export function certificateMaker() {
  const folder = mkdtempSync(join(tmpdir(), 'dragline-tls-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const openssl = (command: string, ...rest: string[]) =>
    execFileSync('openssl', [...command.split(' '), ...rest], { cwd: folder, stdio: 'pipe' });

  // `openssl ca` is the one command that takes dates in the past on every release.
  writeFileSync(join(folder, 'index'), '');
  writeFileSync(
    join(folder, 'ca.cnf'),
    '[ca]\ndefault_ca=d\n[d]\ndatabase=index\nnew_certs_dir=.\nrand_serial=yes\nserial=serial\ndefault_md=sha256\n' +
      'unique_subject=no\npolicy=p\ncopy_extensions=copy\n[p]\ncommonName=supplied\n',
  );

  return (name: string, order: Order = {}): Issued => {
    const { issuer, authority, names = LOOPBACK_NAMES, from = '20200101', to = '20490101' } = order;
    const [certFile, keyFile] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
    const extension = authority ? 'basicConstraints=critical,CA:TRUE' : `subjectAltName=${names}`;
    const newKey = 'req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -out request';
    openssl(newKey, '-keyout', keyFile, '-subj', `/CN=${name}`, '-addext', extension);
    const signer = issuer ? ['-cert', issuer.certFile, '-keyfile', issuer.keyFile] : ['-selfsign', '-keyfile', keyFile];
    const sign = `ca -batch -notext -config ca.cnf -in request -startdate ${from}000000Z -enddate ${to}000000Z`;
    openssl(sign, '-out', certFile, ...signer);
    return { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8'), certFile, keyFile };
  };
}
