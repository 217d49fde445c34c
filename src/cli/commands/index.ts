import type { Command } from 'commander';
import type { JobName } from '../../config/profiles.js';
import { JOBS } from '../../jobs/registry.js';

interface Entry {
  name: string;
  aliases?: string[];
  group: 'Crawl' | 'Inspect a saved crawl (a run)' | 'One URL' | 'Serve' | 'Set up';
  summary: string;
  load(): Promise<{ define(command: Command): void }>;
}

/** Each job's flags and help. */
const JOB_COMMANDS: Record<JobName, Entry['load']> = {
  crawl: () => import('./crawl.js'),
  check: () => import('./check.js'),
  mirror: () => import('./mirror.js'),
  scrape: () => import('./scrape.js'),
};

// biome-ignore format: a table
export const COMMANDS: Entry[] = [
  ...Object.entries(JOBS).map(([name, { summary }]): Entry => ({ name, group: 'Crawl', summary, load: JOB_COMMANDS[name as JobName] })),
  { name: 'resume', group: 'Crawl', summary: 'Resume a run that was interrupted or reached a limit', load: () => import('./resume.js') },

  { name: 'runs', group: 'Inspect a saved crawl (a run)', summary: 'List or remove saved runs', load: () => import('./runs.js') },
  { name: 'explain', group: 'Inspect a saved crawl (a run)', summary: 'Explain why a URL was or was not crawled', load: () => import('./explain.js') },
  { name: 'report', group: 'Inspect a saved crawl (a run)', summary: 'Write an HTML report', load: () => import('./report.js') },
  { name: 'diff', group: 'Inspect a saved crawl (a run)', summary: 'Detect changes between two runs', load: () => import('./diff.js') },
  { name: 'export', group: 'Inspect a saved crawl (a run)', summary: 'Export a run as CSV, JSON, Markdown or a sitemap', load: () => import('./export.js') },
  { name: 'sql', group: 'Inspect a saved crawl (a run)', summary: 'Query a run with SQL', load: () => import('./sql.js') },

  { name: 'headers', group: 'One URL', summary: "Print a response's headers", load: () => import('./headers.js') },
  { name: 'info', group: 'One URL', summary: 'Show status, redirects, type, size, timings and certificate', load: () => import('./info.js') },
  { name: 'fetch', group: 'One URL', summary: "Print a response's body", load: () => import('./fetch.js') },
  { name: 'download', group: 'One URL', summary: 'Download a file', load: () => import('./download.js') },
  { name: 'links', aliases: ['findlinks'], group: 'One URL', summary: "List a page's links", load: () => import('./links.js') },
  { name: 'emails', aliases: ['email'], group: 'One URL', summary: "List a page's e-mail addresses", load: () => import('./emails.js') },
  { name: 'sitemap', group: 'One URL', summary: 'List the URLs in a sitemap', load: () => import('./sitemap.js') },
  { name: 'robots', group: 'One URL', summary: 'Test URLs against robots.txt', load: () => import('./robots.js') },

  { name: 'serve', group: 'Serve', summary: 'Run the service: API, dashboard and schedules', load: () => import('./serve.js') },
  { name: 'worker', group: 'Serve', summary: 'Run a worker for distributed crawls', load: () => import('./worker.js') },

  { name: 'backup', group: 'Set up', summary: 'Back up the database, even while it is in use', load: () => import('./backup.js') },
  { name: 'config', group: 'Set up', summary: 'Create, validate or print the configuration', load: () => import('./config.js') },
];
