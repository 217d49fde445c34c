// What the network's failures are called, and what to do about each.
import { codeOf, DraglineError, messageOf } from '../model/errors.js';
import { printable } from '../util/text.js';

const HINTS = {
  aborted: 'Resume the run to fetch it.',
  'address-forbidden': 'To reach it, list it in allowAddresses or set allowPrivate.',
  'bad-header': 'Correct the header where it is set.',
  'bad-method': 'Use a method such as GET or POST.',
  'bad-response': 'Check that the URL has the right scheme and port.',
  'body-cut': 'Try again, or allow more retries.',
  'body-too-large': 'Raise the size limit if you want it.',
  'body-undecodable': 'Try the header "Accept-Encoding: identity".',
  'browser-crashed': 'If it keeps happening, lower browser.pool or give the machine more memory.',
  'browser-timeout': 'Raise browser.timeout if the page is just slow.',
  'connection-failed': 'Check the URL and your network.',
  'connection-refused': 'Check the port, and that the server is running.',
  'connection-reset': 'Try again, or lower the rate.',
  'dns-failed': 'Check your network and its DNS servers.',
  'dns-not-found': 'Check the spelling of the host name.',
  'head-too-large': 'Only the site can fix this.',
  'host-unreachable': 'Check the address and your network.',
  'http2-error': 'If it keeps happening, set http2 to false for this site.',
  'proxy-auth': "Check the user name and password in the proxy's URL.",
  'proxy-failed': "Check the proxy's URL, and that the proxy is running.",
  'proxy-refused': 'Check that the host is up, and that the proxy allows it.',
  'timeout-connect': 'Check that the host is up, or raise timeouts.connect.',
  'timeout-header': 'Raise timeouts.header if the site is just slow.',
  'timeout-idle': 'Raise timeouts.idle if the site is just slow.',
  'timeout-total': 'Raise timeouts.total if the site is just slow.',
  'tls-client-certificate': 'Give one that it accepts in tls.cert and tls.key.',
  'tls-expired': "Check this machine's clock; to continue without verification, set tls.fallback for this site.",
  'tls-handshake': 'Check that the port speaks HTTPS, and the settings tls.minVersion and tls.ciphers.',
  'tls-missing-intermediate': "Give the issuer's certificate with --ca, or have the site send its whole chain.",
  'tls-not-yet-valid': "Check this machine's clock; to continue without verification, set tls.fallback for this site.",
  'tls-pin-mismatch': 'If the site has changed its key, add the new pin to tls.pins.',
  'tls-rejected': 'See the function given as tls.verify.',
  'tls-self-signed': 'To trust it, give the certificate with --ca.',
  'tls-untrusted': "To trust it, give its authority's certificate with --ca.",
  'tls-wrong-name': 'Use a name that it lists; to continue without verification, set tls.fallback for this site.',
  'unsupported-scheme': 'Use an http or https URL.',
};

export type NetworkCode = keyof typeof HINTS;

const UNREACHABLE: ReadonlySet<string> = new Set<NetworkCode>([
  'connection-failed',
  'connection-refused',
  'dns-failed',
  'dns-not-found',
  'host-unreachable',
  'timeout-connect',
  'timeout-header',
]);

const TRANSIENT: ReadonlySet<string> = new Set<NetworkCode>([
  'body-cut',
  'browser-crashed',
  'browser-timeout',
  'connection-failed',
  'connection-refused',
  'connection-reset',
  'dns-failed',
  'host-unreachable',
  'http2-error',
  'proxy-failed',
  'proxy-refused',
  'timeout-connect',
  'timeout-header',
  'timeout-idle',
  'timeout-total',
]);

/** Whether the same request may well succeed later. */
export function isTransient(code: string): boolean {
  return TRANSIENT.has(code);
}

/** Whether the host gave no answer at all. */
export function isUnreachable(code: string): boolean {
  return UNREACHABLE.has(code);
}

/** A message may name a host but never a whole URL, whose query can hold a key. */
export function failure(code: NetworkCode, message: string, cause?: unknown): DraglineError {
  return new DraglineError(code, printable(message), { hint: HINTS[code], cause });
}

/** Names what went wrong on a socket to `host` before any response. */
export function socketFailure(error: unknown, host: string): DraglineError {
  if (error instanceof DraglineError) return error;
  const code = codeOf(error);
  if (code === 'ECONNREFUSED') return failure('connection-refused', `${host} refused the connection.`, error);
  if (/^E(HOST|NET)(UNREACH|DOWN)$/.test(code)) return failure('host-unreachable', `No route leads to ${host}.`, error);
  if (code === 'ETIMEDOUT') return failure('timeout-connect', `The connection to ${host} timed out.`, error);
  if (/^(ECONNRESET|ECONNABORTED|EPIPE)$/.test(code)) return hungUp(host, error);
  if (/ALERT_(CERTIFICATE_|BAD_CERTIFICATE|UNKNOWN_CA)/.test(code)) {
    return failure('tls-client-certificate', `${host} wants a client certificate that it trusts.`, error);
  }
  if (code.startsWith('ERR_SSL_') || code === 'EPROTO') {
    const reason = (error as { reason?: string }).reason ?? code;
    return failure('tls-handshake', `The TLS handshake with ${host} failed (${reason}).`, error);
  }
  return failure('connection-failed', `The connection to ${host} failed (${code || messageOf(error)}).`, error);
}

export function hungUp(host: string, cause?: unknown): DraglineError {
  return failure('connection-reset', `${host} closed the connection without an answer.`, cause);
}

export function aborted(): DraglineError {
  return failure('aborted', 'The request was stopped before its end.');
}
