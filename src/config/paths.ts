import { resolve } from 'node:path';
import * as z from 'zod';
import { isTree } from './merge.js';
import { type Config, configSchema } from './schema.js';

type Schema = z.core.$ZodType;

/** A URL, inline PEM or a reference may stand where a path does. */
const NOT_A_PATH = /^[a-z][a-z\d+]+:\/\/|-----BEGIN|^\$\{|^\[redacted\]$|^-$/i;

function walk(schema: Schema | undefined, value: unknown, folder: string, isPath: boolean): unknown {
  if (!schema) return value;
  const marked = isPath || z.globalRegistry.get(schema)?.path === true;
  const into = (inner: Schema | undefined, part: unknown): unknown => walk(inner, part, folder, marked);
  const mapTree = (schemaOf: (key: string) => Schema | undefined): unknown =>
    isTree(value) ? Object.fromEntries(Object.entries(value).map(([k, v]) => [k, into(schemaOf(k), v)])) : value;
  const { def } = (schema as z.core.$ZodTypes)._zod;
  switch (def.type) {
    case 'string':
      return marked && typeof value === 'string' && !NOT_A_PATH.test(value) ? resolve(folder, value) : value;
    case 'object':
      return mapTree((key) => (Object.hasOwn(def.shape, key) ? def.shape[key] : undefined));
    case 'record':
      return mapTree(() => def.valueType);
    case 'array':
      return Array.isArray(value) ? value.map((item) => into(def.element, item)) : value;
    case 'union': {
      const branch = def.options.find((option) => z.safeParse(option, value).success);
      return into(branch, value);
    }
    case 'pipe':
      return into(def.in, value);
    default:
      return 'innerType' in def ? into(def.innerType, value) : value;
  }
}

/** Makes each setting that the schema marks as a path absolute, so that it holds in any working folder. */
export function anchorPaths(config: Config, folder: string): Config {
  const anchored = walk(configSchema, config, folder, false) as Config;
  // The schema cannot hold itself, so to it a schedule's run is any mapping.
  for (const schedule of Object.values(anchored.schedules ?? {})) {
    if (schedule.run) schedule.run = walk(configSchema, schedule.run, folder, false) as typeof schedule.run;
  }
  return anchored;
}
