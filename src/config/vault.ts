import { type Environment, REDACTED, referencesIn, resolveSecret } from './secrets.js';

/** Shorter values turn up in ordinary text, where replacing them would garble it and give them away. */
const MIN_LENGTH = 4;
/** Sites issue tokens without end; only the latest ones still open anything. */
const MAX_TOKENS = 64;
/** A regular expression for a token of many kilobytes would overflow its compiler's stack. */
const MAX_PATTERN_LENGTH = 512;

/** Hands out a run's secrets and remembers them, so that it can take them out of text again. */
export interface Vault {
  /** Fills in the references of a value that is no secret itself, such as a user name. */
  resolve(value: string): string;
  /** Fills in the references of a secret, and remembers the whole and each part. */
  reveal(value: string): string;
  /** Remembers a secret that is final as it stands. */
  keep(secret: string): void;
  /** Remembers a token that a site issued. */
  keepToken(token: string): void;
  scrub(text: string): string;
}

export function createVault(env: Environment): Vault {
  const secrets = new Set<string>();
  let tokens: string[] = [];
  let patterns: (RegExp | string)[] | undefined;

  function keep(secret: string): void {
    if (secret.length < MIN_LENGTH || secrets.has(secret)) return;
    secrets.add(secret);
    patterns = undefined;
  }

  return {
    resolve: (value) => resolveSecret(value, env),
    reveal(value) {
      for (const part of [value, ...referencesIn(value)]) keep(resolveSecret(part, env));
      return resolveSecret(value, env);
    },
    keep,
    keepToken(token) {
      if (token.length < MIN_LENGTH || tokens.includes(token)) return;
      tokens = [...tokens.slice(1 - MAX_TOKENS), token];
      patterns = undefined;
    },
    scrub(text) {
      if (secrets.size + tokens.length === 0) return text;
      patterns ??= [...secrets, ...tokens].sort((a, b) => b.length - a.length).flatMap(patternsFor);
      return patterns.reduce<string>((rest, pattern) => rest.replaceAll(pattern, REDACTED), text);
    },
  };
}

function patternsFor(secret: string): (RegExp | string)[] {
  // The first choice steps over the markers that longer secrets left.
  if (secret.length <= MAX_PATTERN_LENGTH) return [new RegExp(`\\${REDACTED}|${spellings(secret)}`, 'g')];
  const encoded = new URLSearchParams({ '': secret }).toString().slice(1);
  return [secret, encoded, encodeURIComponent(encoded)];
}

/** A regular expression for a text as URLs and JSON spell it: each sign bare, escaped, or percent-encoded. */
export function spellings(text: string): string {
  return text.replace(/[^A-Za-z\d]/gu, (sign) => {
    const encoded = Buffer.from(sign)
      .toString('hex')
      .replace(/../g, '%(?:25)*$&')
      .replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
    const plain = sign === ' ' ? '[ +]' : sign.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
    return `(?:${encoded}|\\\\?${plain})`;
  });
}
