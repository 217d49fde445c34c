import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Context, type Emitter, Liquid, type TagToken, toValue, Value } from 'liquidjs';
import { messageOf, UsageError } from '../../../model/errors.js';
import { toJson } from '../../../util/records.js';
import { decodeTextFile } from '../../../util/text-file.js';
import { ESCAPES, type EscapeName } from '../escapes.js';

export type Render = (scope: object) => Promise<string>;

/** Template texts by name: the file's name in lower case, without `.liquid`. */
export type Templates = Record<string, string>;

export async function readTemplates(folder: string): Promise<Templates> {
  try {
    const templates: Templates = {};
    for (const file of await readdir(folder)) {
      const name = /^(.+)\.liquid$/.exec(file.toLowerCase())?.[1];
      if (name) templates[name] = (await decodeTextFile(await readFile(join(folder, file)))).replace(/\r\n?/g, '\n');
    }
    if (Object.keys(templates).length === 0) throw new Error('it has no .liquid file');
    return templates;
  } catch (cause) {
    throw new UsageError('bad-template', `Cannot read the templates in ${folder}: ${messageOf(cause)}.`, {
      hint: 'Name a folder with files such as dump.liquid and error.liquid, or leave `folder` out for the defaults.',
      cause,
    });
  }
}

function textOf(value: unknown): string {
  const plain = toValue(value) ?? '';
  return Array.isArray(plain) ? plain.map(textOf).join('') : String(plain);
}

function createLiquid(templates: Templates, kind: EscapeName): Liquid {
  const outputEscape = (value: unknown): string => ESCAPES[kind](textOf(value));
  const liquid = new Liquid({ templates, outputEscape, strictFilters: true, cache: true });
  // These do the file's own escaping, which must not be done twice.
  if (kind === 'html' || kind === 'xml')
    for (const name of ['escape', 'xml_escape']) liquid.registerFilter(name, { raw: true, handler: outputEscape });
  if (kind === 'json') liquid.registerFilter('json', { raw: true, handler: toJson });
  // Liquid's own `echo` passes the escaping by.
  liquid.registerTag('echo', {
    parse(token: TagToken) {
      this.value = new Value(token.args, liquid);
    },
    *render(context: Context, emitter: Emitter): Generator<unknown, void, unknown> {
      emitter.write(outputEscape(yield this.value.value(context, false)));
    },
  });
  return liquid;
}

/** Gives the function that parses a template by its name. Any template can include the others. */
export function createCompiler(templates: Templates, kind: EscapeName): (name: string) => Render {
  const liquid = createLiquid(templates, kind);
  return (name) => {
    try {
      const parsed = liquid.parse(templates[name] ?? '');
      return (scope) => liquid.render(parsed, scope);
    } catch (cause) {
      throw new UsageError('bad-template', `The template ${name}.liquid is not valid: ${messageOf(cause)}.`, {
        hint: 'Fix its Liquid syntax there.',
        cause,
      });
    }
  };
}
