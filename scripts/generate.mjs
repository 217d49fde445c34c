// Writes the files that are made from the build. With --check it writes nothing, and fails if one is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { jsonSchema } from '../dist/config/json-schema.js';
import * as library from '../dist/index.js';
import { apiReport } from './generate/api.mjs';
import { commandReference } from './generate/commands.mjs';
import { configurationReference } from './generate/configuration.mjs';
import { skimModule } from './generate/skim.mjs';

const NOTE = '<!-- Made by `npm run generate`. -->\n\n';
const files = {
  'schema.json': `${JSON.stringify(jsonSchema(), null, 2)}\n`,
  'src/discover/html/skim-module.ts': await skimModule(),
  'docs/reference/commands.md': NOTE + (await commandReference()),
  'docs/reference/configuration.md': NOTE + configurationReference(jsonSchema()),
  'docs/reference/api.md': NOTE + apiReport('dist/index.d.ts', Object.keys(library)),
};

for (const [path, text] of Object.entries(files)) {
  if (!process.argv.includes('--check')) {
    writeFileSync(path, text);
  } else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
    console.error(
      `${path} is out of date. Run \`npm run generate\`, and read the difference: public names stay for good.`,
    );
    process.exitCode = 1;
  }
}
