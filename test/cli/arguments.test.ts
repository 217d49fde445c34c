import { expect, test } from 'vitest';
import { spellOutRender } from '../../src/cli/arguments.js';

test.each(['', 'example.com', 'localhost', 'localhost:3000', '--text', 'src', './public', '3'])(
  '--render before %j stands alone, and means always',
  (next) => {
    const rest = next ? [next] : [];
    expect(spellOutRender(['check', '--render', ...rest])).toEqual(['check', '--render=always', ...rest]);
  },
);

test.each(['auto', 'NEVER', 'always', 'alwys'])('--render takes %s as its value', (value) => {
  expect(spellOutRender(['crawl', '--render', value])).toEqual(['crawl', '--render', value]);
});
