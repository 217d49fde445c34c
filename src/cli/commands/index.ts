import type { Command } from 'commander';

interface Entry {
  name: string;
  aliases?: string[];
  group: 'Crawl' | 'Read a run' | 'One URL' | 'Serve' | 'Set up';
  summary: string;
  load(): Promise<{ define(command: Command): void }>;
}

// biome-ignore format: a table
export const COMMANDS: Entry[] = [
  { name: 'crawl', group: 'Crawl', summary: 'Map a site', load: () => import('./crawl.js') },
  { name: 'check', group: 'Crawl', summary: 'Find broken links and fragments', load: () => import('./check.js') },
  { name: 'mirror', group: 'Crawl', summary: 'Save a site for offline use', load: () => import('./mirror.js') },
  { name: 'scrape', group: 'Crawl', summary: 'Extract data from pages', load: () => import('./scrape.js') },
  { name: 'resume', group: 'Crawl', summary: 'Go on with a run that was stopped, killed or cut short', load: () => import('./resume.js') },

  { name: 'runs', group: 'Read a run', summary: 'List or remove runs', load: () => import('./runs.js') },
  { name: 'explain', group: 'Read a run', summary: 'Say why a URL was or was not fetched', load: () => import('./explain.js') },
  { name: 'report', group: 'Read a run', summary: 'Write an HTML report', load: () => import('./report.js') },
  { name: 'diff', group: 'Read a run', summary: 'List what changed between two runs', load: () => import('./diff.js') },
  { name: 'export', group: 'Read a run', summary: "Write a run's records", load: () => import('./export.js') },
  { name: 'sql', group: 'Read a run', summary: 'Query a run, read-only', load: () => import('./sql.js') },

  { name: 'headers', group: 'One URL', summary: "Print a response's headers", load: () => import('./headers.js') },
  { name: 'info', group: 'One URL', summary: 'Show status, redirects, type, size, timings and certificate', load: () => import('./info.js') },
  { name: 'fetch', group: 'One URL', summary: "Print a response's body", load: () => import('./fetch.js') },
  { name: 'download', group: 'One URL', summary: "Save a response's body to a file", load: () => import('./download.js') },
  { name: 'links', aliases: ['findlinks'], group: 'One URL', summary: "List a page's links", load: () => import('./links.js') },
  { name: 'emails', aliases: ['email'], group: 'One URL', summary: "List a page's e-mail addresses", load: () => import('./emails.js') },
  { name: 'sitemap', group: 'One URL', summary: "List a sitemap's entries", load: () => import('./sitemap.js') },
  { name: 'robots', group: 'One URL', summary: 'Say whether robots.txt allows each URL', load: () => import('./robots.js') },

  { name: 'serve', group: 'Serve', summary: 'Run the service: API, dashboard and schedules', load: () => import('./serve.js') },
  { name: 'worker', group: 'Serve', summary: "Do a cluster's work", load: () => import('./worker.js') },

  { name: 'config', group: 'Set up', summary: 'Write, check or print the configuration', load: () => import('./config.js') },
];
