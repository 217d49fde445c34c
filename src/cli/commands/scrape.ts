import { UsageError } from '../../model/errors.js';

export function define(): void {
  throw new UsageError('not-built', 'The command scrape is not built yet.');
}
