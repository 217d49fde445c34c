const cell = (text) => text.replaceAll('|', '\\|').replaceAll('\n', ' ');

export function table(head, rows) {
  return [head, head.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |\n`).join('');
}
