// The heads of requests and responses, as HTTP/2 spells them (RFC 9113, 8).
import type { ResponseHead } from '../../../model/http.js';
import type { Exchange } from '../exchange.js';
import { addField, declaredLength, emptyHead, TOKEN, trimBlanks } from '../message.js';
import { encodeField, type Field } from './hpack.js';

/** RFC 9113, 8.2.2 and 8.3.1. */
const NOT_SENT = new Set(['host', 'te', 'proxy-connection', 'http2-settings']);
const LINE_BREAK = /[\0\r\n]/;
const LENGTH = /^(\d{1,15})(?:, \1)*$/;

export function requestBlock({ message, request }: Exchange): string {
  const { method, target, fields } = message;
  let block =
    encodeField(':method', method) +
    encodeField(':authority', request.headers.host ?? request.url.host) +
    encodeField(':scheme', 'https') +
    encodeField(':path', target);
  for (let index = 0; index < fields.length; index += 2) {
    const name = (fields[index] as string).toLowerCase();
    if (!NOT_SENT.has(name)) block += encodeField(name, trimBlanks(fields[index + 1] as string));
  }
  const length = declaredLength(message);
  return length === undefined ? block : block + encodeField('content-length', String(length));
}

/** Undefined if there is no status. A field that no header could be is left out, and so is a length that is none. */
export function responseHead(fields: Field[]): ResponseHead | undefined {
  const head = emptyHead(0, '');
  for (const [name, value] of fields) {
    if (name === ':status' && /^[1-9]\d\d$/.test(value)) head.status = Number(value);
    else if (TOKEN.test(name) && !LINE_BREAK.test(value)) addField(head, name.toLowerCase(), trimBlanks(value));
  }
  const { headers } = head;
  const length = LENGTH.exec(headers['content-length'] ?? '')?.[1];
  if (length) headers['content-length'] = length;
  else delete headers['content-length'];
  return head.status === 0 ? undefined : head;
}
