import { UsageError } from '../model/errors.js';

const REFERENCE = /\$\{([A-Za-z_]\w*)\}/g;

export type Environment = Readonly<Record<string, string | undefined>>;

/** Fills in each `${NAME}`. Call it where the value is used, and keep the result out of everything stored or shown. */
export function resolveSecret(value: string, env: Environment): string {
  return value.replace(REFERENCE, (_, name: string) => {
    const secret = env[name];
    if (secret !== undefined) return secret;
    throw new UsageError('secret-missing', `The environment variable ${name} is not set.`, {
      hint: `The configuration refers to it as \${${name}}: set it and run again.`,
    });
  });
}
