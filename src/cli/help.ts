/** The end of a command's help. Each line is what follows `dragline`. */
export function examples(lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  dragline ${line}`).join('\n')}`;
}
