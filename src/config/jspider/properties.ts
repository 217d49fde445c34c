// The syntax that java.util.Properties.load reads.

export interface Property {
  key: string;
  value: string;
  /** Where it starts, from 1. */
  line: number;
}

const ESCAPED: Record<string, string> = { t: '\t', n: '\n', f: '\f', r: '\r' };
const BLANK = ' \t\f';

/** A `\u` without four digits, as in a Windows path, is an error to Java. Here it stays as it is written. */
function unescaped(text: string): string {
  return text.replace(/\\(?:u([\da-fA-F]{4})|([^u]))/g, (_, code: string | undefined, character: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPED[character] ?? character),
  );
}

function goesOn(line: string): boolean {
  let start = line.length;
  while (line[start - 1] === '\\') start--;
  return (line.length - start) % 2 === 1;
}

function split(text: string): Pick<Property, 'key' | 'value'> {
  let end = 0;
  while (end < text.length && !`${BLANK}=:`.includes(text.charAt(end))) end += text[end] === '\\' ? 2 : 1;
  return {
    key: unescaped(text.slice(0, end)),
    value: unescaped(text.slice(end).replace(/^[ \t\f]*[=:]?[ \t\f]*/, '')),
  };
}

/** Every property in the order written, with repeats. */
export function parseProperties(text: string): Property[] {
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.replace(/^[ \t\f]+/, ''));
  const properties: Property[] = [];
  for (let index = 0; index < lines.length; index++) {
    let part = lines[index] ?? '';
    if (/^([#!]|$)/.test(part)) continue;
    const line = index + 1;
    let whole = '';
    for (; goesOn(part); part = lines[++index] ?? '') whole += part.slice(0, -1);
    if (whole + part !== '') properties.push({ ...split(whole + part), line });
  }
  return properties;
}
