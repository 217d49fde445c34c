import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { tempFolder } from './server.js';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

interface Options {
  env?: Record<string, string>;
  input?: string | Buffer;
}

export const jsonl = (text: string) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** The built command in an empty folder of its own. */
export function workspace(cwd = tempFolder()) {
  function start(args: string[], { env, input }: Options = {}) {
    const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
    onTestFinished(() => void child.kill('SIGKILL'));
    child.stdin.on('error', () => undefined).end(input);
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => {
      output.stdout += text;
    });
    child.stderr.setEncoding('utf8').on('data', (text) => {
      output.stderr += text;
    });
    const ended = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
    return { child, output, ended };
  }
  const run = (args: string[], options?: Options) => start(args, options).ended;
  /** The records that a command prints. */
  const records = async (args: string[], options?: Options) =>
    jsonl((await run([...args, '--format', 'jsonl'], options)).stdout);
  return { cwd, start, run, records };
}
