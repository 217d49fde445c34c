import { unescape as percentDecode } from 'node:querystring';

const ADDRESS = /^[^\s\p{C}@<>]+@[^\s\p{C}@<>/]+$/u;
const LONGEST_ADDRESS = 254;

/** The recipients of a `mailto:` URL (RFC 6068), with those in `to`, `cc` and `bcc`. */
export function mailtoAddresses(url: string): string[] {
  const [recipients = '', ...fields] = url.slice('mailto:'.length).split(/[?&](?=[\w-]*=)|\?/);
  const lists = [recipients.replace(/^\/+/, ''), ...fields.map((field) => /^(?:to|b?cc)=(.*)/i.exec(field)?.[1] ?? '')];
  return lists
    .flatMap((list) => percentDecode(list).split(/[\s,;<>]+/))
    .filter((address) => address.length <= LONGEST_ADDRESS && ADDRESS.test(address));
}
