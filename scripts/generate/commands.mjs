import { buildProgram } from '../../dist/cli/program.js';
import { table } from './markdown.mjs';

const rowOf = (option) => [`\`${option.flags}\``, option.description];

function examplesOf(command) {
  let help = '';
  const writeOut = (text) => {
    help += text;
  };
  command.configureOutput({ writeOut }).outputHelp();
  const lines = help.split('\nExamples:\n')[1]?.trimEnd().replace(/^ {2}/gm, '');
  return lines ? `\n\`\`\`sh\n${lines}\n\`\`\`\n` : '';
}

/** `shared` holds the flags that are listed once, under `crawl`. */
function section(command, path, shared) {
  const usage = [
    path,
    ...command.registeredArguments.map((argument) => {
      const name = `${argument.argChoices?.join('|') ?? argument.name()}${argument.variadic ? '...' : ''}`;
      return argument.required ? `<${name}>` : `[${name}]`;
    }),
  ].join(' ');
  const isShared = (option) => shared.has(rowOf(option).join());
  const same = command.options.filter(isShared).map(({ long }) => `\`${long}\``);
  const own = command.options.filter((option) => !isShared(option));
  return [
    `\n## ${path}\n\n\`dragline ${usage}\`\n\n${command.description().replace(/\.?$/, '.')}`,
    command.aliases().length > 0 ? ` Also \`${command.aliases().join('`, `')}\`.\n` : '\n',
    examplesOf(command),
    own.length > 0 ? `\n${table(['flag', 'does'], own.map(rowOf))}` : '',
    same.length > 0 ? `\nAs in [crawl](#crawl): ${same.join(', ')}.\n` : '',
    ...command.commands.map((inner) => section(inner, `${path} ${inner.name()}`, shared)),
  ].join('');
}

export async function commandReference() {
  const [crawl, ...others] = (await buildProgram(() => true)).commands;
  const shared = new Set(crawl.options.map((option) => rowOf(option).join()));
  const sections = [
    section(crawl, 'crawl', new Set()),
    ...others.map((command) => section(command, command.name(), shared)),
  ];
  return `# Commands\n${sections.join('')}`;
}
