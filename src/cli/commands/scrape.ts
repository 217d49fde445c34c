import { type Command, Option } from 'commander';
import { applyProfiles } from '../../config/profiles.js';
import type { Config } from '../../config/schema.js';
import { validateConfig } from '../../config/validate.js';
import { recipesFromFlags, type ScrapeFlags } from '../../extract/flags.js';
import { compileRecipes } from '../../extract/recipes.js';
import { UsageError } from '../../model/errors.js';
import { anyCase } from '../arguments.js';
import { addCrawling, startRun } from '../crawling.js';
import { asList, outputFlags } from '../flags.js';
import { examples } from '../help.js';

const repeat = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const recipeOptions = (): Option[] => [
  new Option(
    '--each <selector>',
    'make one item from each match of this CSS selector or XPath (default: one item per page)',
  ),
  new Option(
    '--field <name=selector>',
    'a field to extract, such as title=h2, link:url=a@href or price:number=.price; repeatable',
  ).argParser(repeat),
  new Option('--follow <selector>', 'follow these links, such as a.next for pagination; repeatable').argParser(repeat),
  new Option('--table <selector>', 'make one item from each row of these HTML tables'),
  anyCase(new Option('--from <what>', "extract structured data without selectors; markdown is a page's main text"), [
    'json-ld',
    'opengraph',
    'markdown',
  ]),
  new Option('--key <fields>', 'drop duplicate items, which are those with the same values in these fields').argParser(
    (value, earlier: string[] = []) => [...earlier, ...asList([value])],
  ),
  new Option('--locale <tag>', 'the locale of numbers and dates, such as de or en-GB'),
];

/** Flags that describe items replace the file's recipes. `--locale` is laid over whichever recipes there are. */
function withRecipeFlags<Base extends Config>(
  config: Base,
  { locale, ...flags }: ScrapeFlags & { locale?: string },
): Base {
  validateConfig({ scrape: { locale } }, () => '--locale');
  const merged = { ...config, ...recipesFromFlags(flags) };
  const { scrape = [], cluster } = applyProfiles(merged);
  const recipes = [scrape].flat();
  // A cluster's workers may have handlers, which cannot be seen from here.
  if (recipes.length === 0 && !cluster) {
    throw new UsageError('no-recipe', 'No selector or recipe says what to scrape.', {
      hint: 'Give --each and --field, --table or --from, or put a recipe under `scrape` in dragline.yaml.',
    });
  }
  return locale === undefined ? merged : { ...merged, scrape: recipes.map((recipe) => ({ ...recipe, locale })) };
}

export function define(command: Command): void {
  for (const option of recipeOptions()) command.addOption(option.helpGroup('Items:'));
  const readConfig = addCrawling(command, {
    Output: outputFlags('jsonl (the default), json or csv'),
  });
  command
    .description(
      'Scrape data from pages into JSON or CSV, with CSS selectors, XPath, or the recipes under `scrape` in the configuration file.',
    )
    .argument('[url...]', 'the start URLs')
    .addHelpText(
      'after',
      examples([
        'scrape shop.example --each .product --field title=h2 --field link=a@href --follow a.next -o products.csv',
        "scrape https://example.com/prices --table '#prices' --format csv",
        'scrape --input urls.txt --from markdown',
        'scrape --config shop.yaml',
      ]),
    )
    .action(async (urls: string[]) => {
      const config = withRecipeFlags(await readConfig(urls), command.opts());
      // The run would refuse a bad selector too, but only after it has made a database.
      compileRecipes(validateConfig(applyProfiles(config)));
      await startRun(config, command.opts());
    });
}
