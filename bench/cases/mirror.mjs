import { wget2 } from '../crawlers.mjs';
import { dragline, race, target } from '../measure.mjs';
import { countHtml, serveManual } from '../sites.mjs';

export default async function mirror(runs) {
  const { start, pages } = await serveManual('jdk');
  const result = await race(
    {
      dragline: {
        command: dragline('mirror', start, '--no-external', '-o', 'copy'),
        count: ({ cwd }) => countHtml(cwd),
      },
      wget2: wget2(start, '-k', '-p'),
    },
    runs,
  );
  for (const name of ['dragline', 'wget2']) result.expectCount(name, pages, 0.005);
  target('of wget2 -r -k -p', result.ratio('dragline', 'wget2'), { atMost: 1 });
}
