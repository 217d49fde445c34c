import { addressed, type Line } from './channel.js';
import type { Exchange } from './exchange.js';
import { LenientParser } from './lenient-parser.js';
import { declaredLength } from './message.js';

function requestHead(exchange: Exchange, line: Line): string {
  const { request, message } = exchange;
  const { target, fields } = addressed(exchange, line);
  let head = `${message.method} ${target} HTTP/1.1\r\n`;
  if (request.headers.host === undefined) head += `host: ${request.url.host}\r\n`;
  for (let index = 0; index < fields.length; index += 2) head += `${fields[index]}: ${fields[index + 1]}\r\n`;
  const length = declaredLength(message);
  if (length !== undefined) head += `content-length: ${length}\r\n`;
  return `${head}connection: close\r\n\r\n`;
}

/**
 * Sends one request and closes the connection. Where the framing is in doubt, what is left on a socket could
 * otherwise be taken for the next response (RFC 9112, 11.1).
 */
export function sendLeniently(exchange: Exchange, line: Line): void {
  const { socket, connection, forward } = line;
  const parser = new LenientParser(exchange.request.url.host, {
    onHead(head) {
      if (head.status === 407 && forward) throw forward.authFailure();
      exchange.onHead({ ...head, connection });
    },
    onData(chunk) {
      if (!exchange.onData(chunk)) socket.pause();
    },
    onEnd: () => exchange.onEnd(),
  });
  exchange.attach({ resume: () => socket.resume(), abort: () => socket.destroy() });
  socket.on('data', (bytes: Buffer) => {
    try {
      parser.write(bytes);
    } catch (error) {
      exchange.onError(error);
    }
    if (exchange.finished) socket.destroy();
  });
  socket.on('error', (error) => exchange.onError(error));
  socket.on('end', () => parser.end());
  socket.on('close', () => exchange.onError({ code: 'ECONNRESET' }));
  const head = Buffer.from(requestHead(exchange, line), 'latin1');
  socket.write(exchange.message.body ? Buffer.concat([head, exchange.message.body]) : head);
}
