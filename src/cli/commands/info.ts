import { UsageError } from '../../model/errors.js';

export function define(): void {
  throw new UsageError('not-built', 'The command info is not built yet.');
}
