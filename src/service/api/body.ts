import type { Context } from 'hono';
import { decodeTextFile } from '../../model/decode.js';
import { UsageError } from '../../model/errors.js';
import { formatSize } from '../../model/units.js';

/** Reads no more than `limit` bytes, whatever length the request declares. */
export async function readJson({ req }: Context, limit: number): Promise<unknown> {
  const tooLarge = (): UsageError =>
    new UsageError('request-too-large', `The body is larger than ${formatSize(limit)}.`, {
      hint: 'The operator can raise service.requestSize.',
    });
  if (Number(req.header('content-length')) > limit) throw tooLarge();
  const pieces: Uint8Array[] = [];
  let size = 0;
  // To cancel the stream would close the connection before the refusal is sent.
  for await (const piece of req.raw.body?.values({ preventCancel: true }) ?? []) {
    size += piece.length;
    if (size > limit) throw tooLarge();
    pieces.push(piece);
  }
  try {
    return JSON.parse(await decodeTextFile(Buffer.concat(pieces)));
  } catch {
    // The parser's message would quote the body, which may hold a secret.
    throw new UsageError('bad-request', 'The body is not JSON.', { hint: 'Send a JSON object.' });
  }
}
