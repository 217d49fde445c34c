import { UsageError } from '../../model/errors.js';

export function createPlugin(): never {
  throw new UsageError('not-built', 'The feature encryption is not built yet.');
}
