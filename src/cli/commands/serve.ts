import { randomBytes } from 'node:crypto';
import type { Command } from 'commander';
import { asList, asNumber, asTrue, DB_FLAG, flag, QUEUE_FLAG } from '../flags.js';
import { examples } from '../help.js';
import { print } from '../output.js';
import { addSettings, configOfLayers } from '../settings.js';
import { onStopSignal } from '../signals.js';

const SHORT_TOKEN = 16;

const asAgeOrCount = (typed: string[]): unknown => (/^\d+$/.test(typed.at(-1) ?? '') ? asNumber(typed) : typed.at(-1));

// biome-ignore format: a table
const FLAGS = [
  flag('--port <n>', 'service.port', 'the port to listen on (default: 8787); 0 picks a free one', asNumber),
  flag('--bind <address>', 'service.bind', 'the address to listen on (default: 127.0.0.1)'),
  flag('--hosts <list>', 'service.hosts', 'the host names that the service answers to, besides localhost', asList),
  flag('--public-url <url>', 'service.publicUrl', 'the URL that users open, such as that of a reverse proxy; notifications link to it'),
  flag('--allow-private', 'service.allowPrivate', 'allow submitted runs and webhooks to reach localhost and private IP addresses', asTrue),
  flag('--max-runs <n>', 'service.maxRuns', 'concurrent runs (default: 4); further runs are queued', asNumber),
  flag('--keep <age-or-n>', 'service.keep', 'retention: remove ended runs after this time, such as 30d, or keep only this many', asAgeOrCount),
  flag('--rate <n>', 'throttle.rate', 'the highest rate limit that a run may have, in requests per second per host; 0 is unlimited', asNumber),
  DB_FLAG,
  flag('--cluster', 'cluster', 'distribute runs over `dragline worker` processes; needs --db postgres://…', asTrue),
  QUEUE_FLAG,
];

export function define(command: Command): void {
  const readLayers = addSettings(command, { Options: FLAGS });
  command
    .description('Run the service: an HTTP API, a dashboard, schedules, metrics and alerts.')
    .option('-v, --verbose', 'log each request of each run')
    .addHelpText('after', '\nSet the API token with DRAGLINE_TOKEN. Without it, a random token is printed at startup.')
    .addHelpText('after', examples(['serve', 'serve --port 8080 --allow-private', 'serve --config schedules.yaml']))
    .action(async ({ verbose }: { verbose?: boolean }) => {
      const config = configOfLayers(await readLayers());
      const [{ createLog }, { startService }] = await Promise.all([
        import('../../service/log.js'),
        import('../../service/service.js'),
      ]);
      const log = createLog(verbose);
      const given = process.env.DRAGLINE_TOKEN?.trim();
      const token = given || randomBytes(24).toString('base64url');
      if (token.length < SHORT_TOKEN)
        log.warn(`DRAGLINE_TOKEN has fewer than ${SHORT_TOKEN} characters, and could be guessed.`);
      const signal = new Promise<string>(onStopSignal);
      const service = await startService({ config, token, env: process.env, log });
      try {
        // On standard output, so that the token stays out of the log.
        const { url, dashboardUrl } = service;
        await print(
          `Listening on ${url}\n${given ? '' : `Token: ${token}\nDashboard: ${dashboardUrl}#token=${token}\n`}`,
        );
        log.info({ signal: await signal }, 'draining');
      } finally {
        await service.close();
      }
      log.info('stopped');
    });
}
