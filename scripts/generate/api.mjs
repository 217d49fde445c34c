// The library's public surface: each declaration that the entry point exports, and each that those refer to.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The settings have a reference of their own, made from the schema. */
const OPAQUE = /[\\/]config[\\/]/;

function readDeclarations(file) {
  const text = readFileSync(file, 'utf8')
    .replace(/^ *\/\*\*[\s\S]*?\*\/\n/gm, '')
    .replace(/^ *#private;\n/gm, '');
  const [declared, imported, exported] = [new Map(), new Map(), []];
  for (const statement of text.split(/\n(?=[a-z])/)) {
    const [, keyword, names, from] = /^(import|export)(?: type)? \{([^}]*)\} from '([^']+)'/.exec(statement) ?? [];
    for (const entry of names?.split(',').filter((name) => name.trim()) ?? []) {
      const [original, local = original] = entry
        .trim()
        .replace(/^type /, '')
        .split(' as ');
      if (from.startsWith('.')) imported.set(local, [join(dirname(file), from.replace(/\.js$/, '.d.ts')), original]);
      if (keyword === 'export') exported.push(local);
    }
    const name = /^(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const) (\w+)/.exec(
      statement,
    )?.[1];
    if (name)
      declared.set(
        name,
        [declared.get(name), statement.replace(/^(export )?(declare )?/, '').trim()].filter(Boolean).join('\n'),
      );
  }
  return { declared, imported, exported };
}

export function apiReport(entry) {
  const found = new Map();
  function visit(file, name) {
    if (OPAQUE.test(file) || found.has(`${name} ${file}`)) return;
    const { declared, imported } = readDeclarations(file);
    if (imported.has(name)) return visit(...imported.get(name));
    const text = declared.get(name);
    if (!text) return;
    found.set(`${name} ${file}`, text);
    for (const word of new Set(text.match(/\b[A-Z]\w+/g))) visit(file, word);
  }
  const names = readDeclarations(entry).exported.sort();
  for (const name of names) visit(entry, name);
  const declarations = [...found.keys()].sort().map((key) => found.get(key));
  return `# API report

\`dragline\` exports ${names.map((name) => `\`${name}\``).join(', ')}.
\`Config\` is [the configuration](configuration.md). The other declarations below are those that the exports refer to.

\`\`\`ts
${declarations.join('\n\n')}
\`\`\`
`;
}
