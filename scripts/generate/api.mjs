// The library's public surface: each declaration that the entry point exports, and each that those refer to.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const INLINE_IMPORT = /import\("([^"]+)"\)\.(\w+)/g;

const fileOf = (from, path) => join(dirname(from), path.replace(/\.js$/, '.d.ts'));

/** A file's declarations and its imports from the project, both by name. A namespace is imported as `*`. */
function readDeclarations(file) {
  const text = readFileSync(file, 'utf8')
    .replace(/^ *\/\*\*[\s\S]*?\*\/\n/gm, '')
    .replace(/^ *#private;\n/gm, '');
  const [declared, imported, exported] = [new Map(), new Map(), []];
  for (const statement of text.split(/\n(?=[a-z])/)) {
    const [, keyword, names, namespace, from] =
      /^(import|export)(?: type)? (?:\{([^}]*)\}|(\* as \w+)) from '([^']+)'/.exec(statement) ?? [];
    for (const entry of (names ?? namespace)?.split(',').filter((name) => name.trim()) ?? []) {
      const [original, local = original] = entry
        .trim()
        .replace(/^type /, '')
        .split(' as ');
      if (from.startsWith('.')) imported.set(local, [fileOf(file, from), original]);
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

/** The file and name of each type that `text` may refer to. */
function referencesIn(text, file, imported) {
  const inline = [...text.matchAll(INLINE_IMPORT)]
    .filter(([, path]) => path.startsWith('.'))
    .map(([, path, name]) => [fileOf(file, path), name]);
  const named = [...new Set(text.replace(INLINE_IMPORT, '').match(/\b(?:\w+\.)?[A-Z]\w+/g))].flatMap((word) => {
    const [first, member] = word.split('.');
    if (!member) return [[file, first]];
    return imported.has(first) ? [[imported.get(first)[0], member]] : [];
  });
  return [...inline, ...named];
}

const withoutConstructor = (text) => text.replace(/^ {4}constructor\(.*?\);\n/ms, '');

/** `values` names what the package exports at run time. Users can construct no other class. */
export function apiReport(entry, values) {
  const found = new Map();
  function visit(file, name) {
    const key = `${name} ${file}`;
    // What is vendored is another package's API.
    if (found.has(key) || /dist.vendor./.test(file)) return;
    const { declared, imported } = readDeclarations(file);
    if (imported.has(name)) return visit(...imported.get(name));
    if (!declared.has(name)) return;
    const text = values.includes(name) ? declared.get(name) : withoutConstructor(declared.get(name));
    if (/[:<|,=>] ?any\b/.test(text)) throw new Error(`The public type ${name} in ${file} holds \`any\`.`);
    // The settings have a reference of their own. It cannot show the functions and objects among them, so this does.
    found.set(key, name === 'Config' ? undefined : text.replace(INLINE_IMPORT, '$2'));
    const source = name === 'Config' ? declared.get('configSchema') : text;
    for (const reference of referencesIn(source, file, imported)) visit(...reference);
  }
  const names = readDeclarations(entry).exported.sort();
  for (const name of names) visit(entry, name);
  const missing = [...found.keys()].filter(
    (key) => !names.includes(key.split(' ')[0]) && !found.get(key)?.startsWith('const '),
  );
  if (missing.length > 0)
    throw new Error(`Public signatures name these types, so src/index.ts must export them:\n${missing.join('\n')}`);
  const declarations = [...found.keys()].sort().flatMap((key) => found.get(key) ?? []);
  const list = (some) => some.map((name) => `\`${name}\``).join(', ');
  return `# API report

\`dragline\` exports ${list(names.filter((name) => values.includes(name)))},
and the types ${list(names.filter((name) => !values.includes(name)))}.

\`Config\` is [the configuration](configuration.md).

\`\`\`ts
${declarations.join('\n\n')}
\`\`\`
`;
}
