import * as z from 'zod';
import { count, oneOrMany } from '../values.js';
import { browserAction } from './render.js';

const secret = (description: string) => z.string().meta({ secret: true, description });
const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const headers = z.record(z.string(), scalar);
const address = z.string().min(1);
const loggedOut = z
  .string()
  .min(1)
  .optional()
  .describe('Text that appears on a page only when the session has expired.');

const loggedIn = z.string().min(1).optional().describe('Text that appears on the page after a successful login.');

const passwordAuth = z.strictObject({
  type: z.enum(['basic', 'digest']).describe('HTTP Basic or Digest authentication.'),
  username: z.string().describe('The user name.'),
  password: secret('The password.'),
});

const bearerAuth = z.strictObject({
  type: z.literal('bearer').describe('A fixed token in the Authorization header.'),
  token: secret('The token.'),
});

const apiKeyAuth = z
  .strictObject({
    type: z.literal('api-key').describe('A fixed key in a header or in the query.'),
    key: secret('The key.'),
    header: z.string().min(1).optional().describe('The header that carries it: X-API-Key unless `query` is set.'),
    query: z.string().min(1).optional().describe('The query parameter that carries it.'),
  })
  .refine(({ header, query }) => !(header && query), { error: 'give either header or query', path: ['query'] });

const formAuth = z.strictObject({
  type: z.literal('form').describe('A login form that sets a session cookie.'),
  url: address.describe('The page that shows the form, absolute or relative to the site.'),
  fields: z.record(z.string(), scalar).meta({ secret: true, description: 'What to fill in, by field name.' }),
  loggedIn,
  loggedOut,
});

const browserAuth = z.strictObject({
  type: z.literal('browser').describe('A login by actions in Chromium, whose cookies and storage are kept.'),
  url: address.describe('The page at which the actions start, absolute or relative to the site.'),
  actions: z.array(browserAction).min(1).describe('The actions that log in.'),
  origins: oneOrMany(address).default([]).describe('Other origins that take part, such as that of a single sign-on.'),
  loggedIn,
  loggedOut,
});

const jsonAuth = z.strictObject({
  type: z.literal('json').describe('A JSON request that returns a bearer token, such as a JWT.'),
  url: address.describe('Where the fields are posted, absolute or relative to the site.'),
  fields: z.record(z.string(), z.unknown()).meta({ secret: true, description: 'The JSON object to post.' }),
  tokenPath: z.string().optional().describe('The dotted path of the token in the response, if its name is unusual.'),
  refreshUrl: address.optional().describe('Where the refresh token is posted for a new token.'),
  loggedOut,
});

const oauthAuth = z
  .strictObject({
    type: z.literal('oauth2').describe('OAuth 2: the grant follows from `authorizeUrl` and `refreshToken`.'),
    tokenUrl: address.describe('The token endpoint, absolute or relative to the site.'),
    clientId: z.string().describe('The client identifier.'),
    clientSecret: secret('The client secret.').optional(),
    clientAuth: z
      .enum(['basic', 'body'])
      .default('basic')
      .describe('Whether the client secret travels in the Authorization header or in the body.'),
    refreshToken: secret('A refresh token to start from.').optional(),
    authorizeUrl: address.optional().describe('The authorization endpoint, for the authorization code grant.'),
    callbackPort: count.max(65535).default(0).describe('The loopback port of the callback; 0 picks a free one.'),
    scope: oneOrMany(z.string()).default([]).describe('The scopes to ask for.'),
    params: z.record(z.string(), scalar).default({}).describe('Further parameters of the grant, such as `audience`.'),
    loggedOut,
  })
  .refine((auth) => [auth.clientSecret, auth.refreshToken, auth.authorizeUrl].some((value) => value !== undefined), {
    error: 'give clientSecret, refreshToken or authorizeUrl',
  });

const authSchema = z.discriminatedUnion('type', [
  passwordAuth,
  bearerAuth,
  apiKeyAuth,
  formAuth,
  browserAuth,
  jsonAuth,
  oauthAuth,
]);

const identitySchema = z.strictObject({
  headers: headers.meta({ secret: true, description: 'Headers that belong together, the user agent among them.' }),
  ciphers: z.string().optional().describe('The TLS ciphers to offer, in order, as an OpenSSL list.'),
});

/** Who requests come from. Each can be set globally and per site. */
export const sessionShape = {
  headers: headers.default({}).meta({ secret: true, description: 'Headers to send, by name.' }),
  referer: z
    .union([z.enum(['auto', 'origin', 'none']), z.url({ protocol: /^https?$/ })], {
      error: 'expected auto, origin, none or a URL',
    })
    .default('auto')
    .describe('The Referer header: as browsers send it, the origin alone, none, or a fixed URL.'),
  rotate: z
    .union([z.boolean(), count], { error: 'expected true, false or a number of requests' })
    .transform(Number)
    .prefault(false)
    .describe(
      'Rotates the user agent and its headers (`identities`) after this many requests to a site; true means after each.',
    ),
  cookies: z.boolean().default(true).describe('Whether cookies are kept and sent.'),
  auth: authSchema.optional().describe('How to log in.'),
};

/** Settings that hold for a whole run. */
export const runSessionShape = {
  identities: z
    .array(identitySchema)
    .default([])
    .describe('The identities that `rotate` goes through, in place of the built-in browsers.'),
  cookieFile: z
    .strictObject({
      load: z.string().optional().meta({
        path: true,
        description: "A cookies.txt file, a browser's JSON export or a Playwright storage state to load.",
      }),
      save: z
        .string()
        .optional()
        .meta({ path: true, description: 'Where cookies are written at the end: JSON for .json, else cookies.txt.' }),
    })
    .prefault({})
    .describe('Cookie files to read and write.'),
  encryption: z
    .strictObject({
      key: secret('The key or passphrase, as a ${NAME} reference.'),
      fields: oneOrMany(z.string()).default([]).describe('The item fields to encrypt as well.'),
    })
    .optional()
    .describe('Encrypts stored cookies and chosen item fields with AES-256-GCM.'),
};

export type SessionSettings = z.output<z.ZodObject<typeof sessionShape>>;
export type RunSessionSettings = z.output<z.ZodObject<typeof runSessionShape>>;
export type Identity = z.output<typeof identitySchema>;
export type Auth = z.output<typeof authSchema>;
export type PasswordAuth = z.output<typeof passwordAuth>;
export type ApiKeyAuth = z.output<typeof apiKeyAuth>;
export type FormAuth = z.output<typeof formAuth>;
export type BrowserAuth = z.output<typeof browserAuth>;
export type JsonAuth = z.output<typeof jsonAuth>;
export type OAuth = z.output<typeof oauthAuth>;
