import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { links, reply, serve, tempFolder } from '../support/server.js';
import { hasBuiltInSqlite } from '../support/sqlite.js';

/** Goes through what is loaded on first use: parsers, code pages, templates, the scanning thread and the report. */
const PROGRAM = `
  import { openDatabase, Spider } from 'dragline';

  async function main() {
    let answers = 0;
    process.on('worker', (worker) => worker.on('message', () => answers++));
    const spider = new Spider({ db: 'a.db', text: true, sources: ['all'], forms: { send: 'get' }, exclude: 're:/never' });
    const titles = [];
    spider.onHtml('h1', (h1) => titles.push(h1.text()));
    const { errors, warnings } = await spider.run(process.argv[2]);
    const database = await openDatabase('a.db');
    const report = await database.report();
    await database.close();
    const refusal = await openDatabase(process.argv[2].replace('http', 'postgres') + 'a').catch((error) => error.code);
    console.log(JSON.stringify({ errors, warnings, titles, hasThread: answers > 0, hasStyle: /<style>.{999}/s.test(report), refusal }));
  }
  main();`;

test.each(['esm', 'cjs'] as const)(
  'a program bundled as %s needs no package but SQLite on an old Node',
  async (format) => {
    const form = '<form action=/find accept-charset=windows-1251><input name=q value=&#1103;></form>';
    const home = `<h1>\xe9</h1>${form}${links(...Array.from({ length: 40 }, (_, n) => `/${n}`))}`;
    const { url, paths } = await serve({
      '/': reply(Buffer.from(home, 'latin1'), {
        'content-type': 'text/html; charset=windows-1252',
        'set-cookie': 'a=b',
      }),
      '*': `<!-- ${'x'.repeat(150_000)} -->`,
    });
    const folder = tempFolder();
    mkdirSync(join(folder, 'node_modules'));
    if (!hasBuiltInSqlite)
      symlinkSync(resolve('node_modules/@photostructure'), join(folder, 'node_modules/@photostructure'));
    const outfile = join(folder, format === 'esm' ? 'program.mjs' : 'program.cjs');
    const stdin = { contents: PROGRAM, resolveDir: resolve() };
    const { warnings } = await build({ stdin, outfile, format, bundle: true, platform: 'node' });
    expect(warnings).toEqual([]);

    const { stdout, stderr } = await promisify(execFile)(process.execPath, [outfile, url], { cwd: folder });
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({
      errors: 0,
      warnings: [],
      titles: ['é'],
      hasThread: availableParallelism() > 1,
      hasStyle: true,
      refusal: 'database-unreachable',
    });
    expect(paths()).toContain('/find?q=%FF');
  },
);
