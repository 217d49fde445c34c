import { once } from 'node:events';
import type { Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { messageOf, UsageError } from '../model/errors.js';

/** Gives the origin at which the server can be reached. */
export async function listen(server: Server, port: number, address: string): Promise<string> {
  try {
    await once(server.listen(port, address), 'listening');
  } catch (cause) {
    throw new UsageError('cannot-listen', `Cannot listen on port ${port} of ${address}: ${messageOf(cause)}.`, {
      hint: 'Choose another port or address.',
      cause,
    });
  }
  return `http://${isIPv6(address) ? `[${address}]` : address}:${(server.address() as AddressInfo).port}`;
}

export async function shut(server: Server): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  server.closeAllConnections();
  await closed;
}
