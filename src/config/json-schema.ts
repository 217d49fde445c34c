import * as z from 'zod';
import { isTree } from './merge.js';
import { type Config, configSchema } from './schema.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The schema of a configuration file. What only a program can give, such as a function, is left out. */
export function jsonSchema(): JsonSchema {
  const schema = z.toJSONSchema(configSchema, {
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema: node }) {
      if (zodSchema._zod.def.type === 'custom') node.not = {};
      if (node.maximum === Number.MAX_SAFE_INTEGER) delete node.maximum;
    },
  });
  const { sites, profiles, $schema, ...shared } = schema.properties ?? {};
  // A profile takes the same settings as the top level, and a copy of them would double the file.
  const profile = { $ref: '#' };
  const properties = { ...shared, sites, profiles: { ...Object(profiles), additionalProperties: profile }, $schema };
  return { ...schema, title: 'Dragline configuration', properties: properties as JsonSchema['properties'] };
}

function defaultsOf(schema: JsonSchema): unknown {
  if (!schema.properties || !isTree(schema.default)) return schema.default;
  const entries = Object.entries(schema.properties).map(([key, inner]) => [key, defaultsOf(inner as JsonSchema)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Every default, as it would be written. */
export function defaultConfig(): Config {
  return defaultsOf({ ...jsonSchema(), default: {} }) as Config;
}
