import { UsageError } from '../../../model/errors.js';

export function createPlugin(): never {
  throw new UsageError('not-built', 'The feature check is not built yet.');
}
