// The cluster: one worker against four on slow hosts, and what a page costs the database.
// It starts a PostgreSQL of its own on loopback.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { needDebian } from '../install.mjs';
import { background, dragline, target } from '../measure.mjs';
import { serveGenerated } from '../sites.mjs';

const PAGES = 200;
const SLOW = { hosts: 16, pages: PAGES, latency: 200 };
const QUICK = { hosts: 16, pages: PAGES * 5 };
/** Four hosts at once, with four requests each. */
const WORKER = ['--concurrency', '16'];

function said(stream, words) {
  return new Promise((resolve, reject) => {
    stream.on('data', (text) => String(text).includes(words) && resolve());
    stream.on('end', () => reject(new Error(`A process ended before it said "${words}".`)));
  });
}

/** With its default settings, so commits reach the disk. Only its owner can reach its socket. */
async function startPostgres() {
  needDebian('postgresql');
  const bin = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').sort().at(-1), 'bin');
  const folder = mkdtempSync(join(tmpdir(), 'dragline-bench-pg-'));
  const [uid, gid] = ['-u', '-g'].map((id) => Number(execFileSync('id', process.getuid() ? [id] : [id, 'nobody'])));
  const options = { cwd: folder, uid, gid, stdio: ['ignore', 'ignore', 'pipe'] };
  chownSync(folder, uid, gid);
  execFileSync(join(bin, 'initdb'), '-D data -U bench -A trust -E UTF8 --locale C --no-sync'.split(' '), options);
  const settings = ['-c', 'listen_addresses=', '-c', 'shared_preload_libraries=pg_stat_statements'];
  const server = spawn(join(bin, 'postgres'), ['-D', 'data', '-k', folder, ...settings], options);
  await said(server.stderr, 'ready to accept');
  return {
    urlOf: (name) => `postgres://bench@localhost/${name}?host=${folder}`,
    async stop() {
      server.kill('SIGINT');
      await once(server, 'exit');
      rmSync(folder, { recursive: true });
    },
  };
}

async function ask(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

const COSTS = `SELECT sum(calls) AS statements, sum(calls) FILTER (WHERE query LIKE 'COMMIT%') AS commits, sum(wal_bytes) AS wal,
    sum(total_exec_time) FILTER (WHERE query NOT LIKE '%pg_advisory_xact_lock%') AS ms,
    (SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE schemaname = 'dragline') AS bytes
  FROM pg_stat_statements`;

async function crawl(postgres, name, shape, count, flags) {
  const db = postgres.urlOf(name);
  await ask(postgres.urlOf('postgres'), `CREATE DATABASE ${name}`);
  await ask(db, 'CREATE EXTENSION pg_stat_statements');
  const site = await serveGenerated(shape);
  const workers = Array.from({ length: count }, () =>
    background(dragline('worker', '--db', db, ...flags), ['ignore', 'ignore', 'pipe']),
  );
  await Promise.all(workers.map(({ stderr }) => said(stderr, 'Working for')));
  const [empty] = await ask(db, COSTS);
  await ask(db, 'SELECT pg_stat_statements_reset()');

  const starts = site.origins.map((origin) => `${origin}/page/0`);
  const run = background(dragline('crawl', ...starts, '--db', db, '--cluster', '--host-concurrency', '4', '--quiet'));
  await once(run, 'exit');
  const [costs] = await ask(db, COSTS);
  const times = await site.ask('times');
  site.close();
  await Promise.all(workers.map((worker) => worker.kill() && once(worker, 'exit')));

  const [{ pages }] = await ask(db, "SELECT count(*)::int AS pages FROM dragline.resources WHERE state = 'parsed'");
  if (pages !== shape.hosts * shape.pages) throw new Error(`${name} has ${pages} pages.`);
  const rate = pages / ((times.at(-1) - times[0]) / 1000);
  const each = (total, digits) => (total / pages).toFixed(digits);
  console.log(
    `${name}: ${pages} pages, ${rate.toFixed(0)} a second. Per page: ${each(costs.statements, 2)} statements,`,
    `${each(costs.commits, 3)} commits, ${each(costs.ms, 2)} ms in the server,`,
    `${each(costs.bytes - empty.bytes, 0)} bytes stored, ${each(costs.wal, 0)} bytes of log.`,
  );
  return rate;
}

export default async function cluster() {
  const postgres = await startPostgres();
  try {
    const one = await crawl(postgres, 'slow_hosts_1_worker', SLOW, 1, WORKER);
    const four = await crawl(postgres, 'slow_hosts_4_workers', SLOW, 4, WORKER);
    target('four workers, of one', four / one, { atLeast: 3.2 });
    await crawl(postgres, 'quick_hosts_2_workers', QUICK, 2, ['--max-hosts', '8']);
  } finally {
    await postgres.stop();
  }
}
