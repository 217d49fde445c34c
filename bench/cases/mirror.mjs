import { needDebian } from '../install.mjs';
import { dragline, race, target } from '../measure.mjs';
import { countHtml, serveManual } from '../sites.mjs';

export default async function mirror(runs) {
  needDebian('wget2');
  const { start, pages } = await serveManual('jdk');
  const count = ({ cwd }) => countHtml(cwd);
  const result = await race(
    {
      dragline: { command: dragline('mirror', start, '--no-external', '-o', 'copy'), count },
      wget2: { command: ['wget2', '-q', '-r', '-l', '0', '-k', '-p', start], codes: [0, 8], count },
    },
    runs,
  );
  for (const name of ['dragline', 'wget2']) result.expectCount(name, pages, 0.005);
  target('of wget2 -r -k -p', result.ratio('dragline', 'wget2'), { atMost: 1.5 });
}
