// Secrets that people write into a start URL. They become that origin's log-in, so that no stored URL holds them.
import { unescape as percentDecode } from 'node:querystring';

/** A parameter that is named as a key is, or whose value is a `${NAME}` reference. */
export const KEY_PARAMETER =
  /(?<=[?&])(?:((?:x-)?api[-_]?key|(?:api|access|auth)[-_]?token)=([^&#]+)|([^=&#]+)=(\$\{\w+\})(?=[&#]|$))/i;

/** Takes the credentials out of a URL, and gives the `auth` setting that they amount to. */
export function takeCredentials(url: URL, takesKey: boolean): object | undefined {
  const { username, password } = url;
  if (username || password) {
    url.username = url.password = '';
    return { type: 'basic', username: percentDecode(username), password: percentDecode(password) };
  }
  const found = takesKey && KEY_PARAMETER.exec(url.search);
  if (!found) return undefined;
  url.search = url.search
    .slice(1)
    .split('&')
    .filter((pair) => pair !== found[0])
    .join('&');
  return {
    type: 'api-key',
    query: percentDecode(found[1] ?? found[3] ?? ''),
    key: percentDecode(found[2] ?? found[4] ?? ''),
  };
}
