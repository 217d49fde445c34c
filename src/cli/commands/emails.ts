import { UsageError } from '../../model/errors.js';

export function define(): void {
  throw new UsageError('not-built', 'The command emails is not built yet.');
}
