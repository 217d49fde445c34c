import type { Command } from 'commander';

interface Entry {
  name: string;
  aliases?: string[];
  group: 'Crawl' | 'Read a run' | 'One URL' | 'Set up';
  summary: string;
  load(): Promise<{ define(command: Command): void }>;
}

// biome-ignore format: a table
export const COMMANDS: Entry[] = [
  { name: 'crawl', group: 'Crawl', summary: 'Map a site', load: () => import('./crawl.js') },
  { name: 'resume', group: 'Crawl', summary: 'Go on with a run that was stopped, killed or cut short', load: () => import('./resume.js') },

  { name: 'runs', group: 'Read a run', summary: 'List or remove runs', load: () => import('./runs.js') },
  { name: 'explain', group: 'Read a run', summary: 'Say why a URL was or was not fetched', load: () => import('./explain.js') },
  { name: 'export', group: 'Read a run', summary: "Write a run's records", load: () => import('./export.js') },
  { name: 'sql', group: 'Read a run', summary: 'Query a run, read-only', load: () => import('./sql.js') },

  { name: 'robots', group: 'One URL', summary: 'Say whether robots.txt allows each URL', load: () => import('./robots.js') },

  { name: 'config', group: 'Set up', summary: 'Write, check or print the configuration', load: () => import('./config.js') },
];
