import { isIP } from 'node:net';
import * as z from 'zod';
import type { Certificate } from '../../model/http.js';
import { VERSION } from '../../model/version.js';
import { callback, duration, oneOrMany } from '../values.js';

/** Answers with a host's IP addresses; with none, the host does not exist. */
export type Lookup = (hostname: string) => string | string[] | Promise<string | string[]>;

/** Refuses a connection by answering false or by throwing. */
export type VerifyCertificate = (hostname: string, certificate: Certificate) => unknown;

const timeouts = z.strictObject({
  connect: duration.prefault('10s').describe('The connection timeout, which covers DNS, TCP, any proxy and TLS.'),
  header: duration
    .prefault('30s')
    .describe('The timeout from sending a request until all response headers have arrived.'),
  idle: duration.prefault('30s').describe('The read timeout: the longest wait for more of a response body.'),
  total: duration
    .prefault('60s')
    .describe('The timeout for a whole request and response. A download to disk gets one more second for every 10 kB.'),
  types: z
    .record(
      z.string().regex(/^[^\s/;]+\/[^\s/;]+$/, 'expected a content type, such as application/pdf or video/*'),
      z.strictObject({
        idle: duration.optional().describe('The read timeout for this content type.'),
        total: duration.optional().describe('The total timeout for this content type.'),
      }),
    )
    .default({})
    .describe('Timeouts by content type, such as application/pdf or video/*.'),
  adaptive: z.boolean().default(false).describe("Shortens the header timeout to follow the host's response times."),
});

const tlsVersion = z.enum(['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3']);
const pin = z.string().regex(/^sha256\/[A-Za-z0-9+/]{43}=$/, 'expected sha256/ and a hash in base64, as `info` shows');

const tls = z.strictObject({
  ca: oneOrMany(z.string())
    .default([])
    .describe('Files of CA certificates to trust in addition to the default ones.')
    .meta({ path: true }),
  insecure: z.boolean().default(false).describe('Skips TLS certificate verification, with a warning.'),
  fallback: z
    .boolean()
    .default(false)
    .describe('Continues when a certificate fails verification, and marks what it fetched as unverified.'),
  cert: z.string().optional().describe('The PEM file of a client certificate.').meta({ path: true }),
  key: z
    .string()
    .optional()
    .describe("The PEM file of the client certificate's key, if `cert` does not hold it.")
    .meta({ path: true }),
  passphrase: z.string().optional().describe('The passphrase of an encrypted key.').meta({ secret: true }),
  pins: oneOrMany(pin)
    .default([])
    .describe("Certificate pinning: hashes of public keys, one of which must be the server's."),
  verify: callback<VerifyCertificate>()
    .optional()
    .describe('A function of the host name and certificate that refuses a connection by returning false or throwing.'),
  minVersion: tlsVersion.default('TLSv1.2').describe('The oldest version of TLS to accept.'),
  maxVersion: tlsVersion.default('TLSv1.3').describe('The newest version of TLS to offer.'),
  ciphers: oneOrMany(z.string()).default([]).describe('The ciphers to offer, in order, by their OpenSSL names.'),
});

const proxyUrl = z.string().min(1).meta({ secret: true });

const proxyPool = z.strictObject({
  urls: z.array(proxyUrl).min(1).describe('The proxies of the pool.').meta({ secret: true }),
  choice: z
    .enum(['round-robin', 'sticky'])
    .default('round-robin')
    .describe('Whether proxies rotate with each request, or each host keeps one.'),
  rest: duration.prefault('30s').describe('How long a failing proxy is left out.'),
});

/** How requests travel. Each can be set globally and per site. */
export const networkShape = {
  userAgent: z
    .string()
    .default(`Dragline/${VERSION}`)
    .describe('The user agent to send, which also picks the rules in robots.txt.'),
  timeouts: timeouts.prefault({}).describe('Request timeouts; 0 turns a timeout off.'),
  tls: tls.prefault({}).describe('How HTTPS connections are made and verified.'),
  http2: z.boolean().default(true).describe('Offers HTTP/2 to HTTPS servers.'),
  proxy: z
    .union([z.literal(false), proxyUrl, z.array(proxyUrl).min(1), proxyPool], {
      error: 'expected a proxy URL, a list of them, { urls, choice, rest } or false',
    })
    .optional()
    .describe(
      'An http, https or socks5 proxy URL, a pool of them, or false for none. If unset, HTTP_PROXY, HTTPS_PROXY and ALL_PROXY apply.',
    )
    .meta({ secret: true }),
};

const address = z
  .string()
  .transform((text) => text.replace(/^\[(.*)\]$/, '$1'))
  .refine((text) => isIP(text) !== 0, 'expected an IP address');

function isHostOrRange(text: string): boolean {
  const [, base, bits] = /^(.+)\/(\d+)$/.exec(text) ?? [];
  if (base === undefined) return isIP(text) !== 0 || /^[^\s/:]+$/.test(text);
  return isIP(base) !== 0 && Number(bits) <= (isIP(base) === 4 ? 32 : 128);
}

/** Settings that hold for a whole run. */
export const runNetworkShape = {
  resolve: z
    .record(z.string(), address)
    .default({})
    .describe('The address to connect to, by host name; `*` matches any host and `*.example.com` any below it.'),
  nameservers: oneOrMany(z.string()).default([]).describe("DNS servers to ask in place of the system's."),
  lookup: callback<Lookup>().optional().describe('A function from a host name to its addresses, in place of DNS.'),
  allowPrivate: z
    .boolean()
    .optional()
    .describe(
      'Whether loopback, private and link-local addresses may be reached (SSRF protection). If unset, they may only when a start URL is on one.',
    ),
  allowAddresses: oneOrMany(z.string().refine(isHostOrRange, 'expected a host name, an address or a CIDR range'))
    .default([])
    .describe('Host names, addresses and CIDR ranges that are allowed even though they are private.'),
};

export type NetworkSettings = z.output<z.ZodObject<typeof networkShape>>;
export type RunNetworkSettings = z.output<z.ZodObject<typeof runNetworkShape>>;
export type TimeoutSettings = NetworkSettings['timeouts'];
export type TlsSettings = NetworkSettings['tls'];
