// Delivers notices, and keeps track of how each sink fares. Nobody waits for a delivery, but for that of a test notice.
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { resolveSecret } from '../../config/secrets.js';
import type { WebhookSettings } from '../../config/sections/service.js';
import { importDefault } from '../../config/user-module.js';
import { DraglineError, toFailure, UsageError } from '../../model/errors.js';
import type { SinkStatus } from '../api/schemas.js';
import type { Clock } from '../clock.js';
import type { Operator } from '../operator.js';
import { reachOf } from '../submission/vet.js';
import { linkOf, type Notice } from './notice.js';
import { Webhook, webhookUrl } from './webhook.js';

const DRAIN_MS = 3000;
const TEST_TIMEOUT_MS = 15_000;
const LEVELS = { info: 'info', warning: 'warn', critical: 'error' } as const;
const UNUSED = { state: 'unused', failures: 0, lastError: null, lastTriedAt: null, lastDeliveredAt: null } as const;

interface Sink {
  status: SinkStatus;
  channel: Pick<Webhook, 'send' | 'post'>;
}

/** What a schedule says of where its notices go. Without a webhook, they go to the operator's sinks. */
export interface Recipient extends Partial<WebhookSettings> {
  schedule: string;
  submitted: boolean;
}

export class Notifier {
  /** Hears of each notice that a sink has taken, or that was given up. */
  onOutcome: (sink: string, outcome: 'delivered' | 'failed') => void = () => undefined;
  readonly #operator: Operator;
  readonly #log: Logger;
  readonly #clock: Clock;
  readonly #sinks: Sink[] = [];
  readonly #bySchedule = new Map<string, { key: string; sink: Sink }>();
  readonly #deliveries = new Set<Promise<unknown>>();
  readonly #closing = new AbortController();

  /** Refuses sinks that cannot work, so that it shows when the service starts and not when it is needed. */
  static async open(operator: Operator, log: Logger, clock: Clock): Promise<Notifier> {
    const notifier = new Notifier(operator, log, clock);
    for (const [index, to] of operator.settings.alerts.to.entries()) {
      const name = `alerts.to[${index}]`;
      notifier.#sinks.push('module' in to ? await moduleSink(name, to.module) : notifier.#webhookSink(name, to, false));
    }
    return notifier;
  }

  private constructor(operator: Operator, log: Logger, clock: Clock) {
    this.#operator = operator;
    this.#log = log;
    this.#clock = clock;
  }

  get statuses(): SinkStatus[] {
    return [...this.#sinks, ...[...this.#bySchedule.values()].map(({ sink }) => sink)].map(({ status }) => status);
  }

  /** Keeps a sink for the webhook of each of these schedules, and for no other. Refuses one that cannot work. */
  follow(recipients: Recipient[]): void {
    const names = new Set(recipients.filter(({ webhook }) => webhook).map(({ schedule }) => schedule));
    for (const name of this.#bySchedule.keys()) if (!names.has(name)) this.#bySchedule.delete(name);
    for (const recipient of recipients) this.#sinksOf(recipient);
  }

  /** To the log, and to the sinks. */
  send(given: Notice, recipient?: Recipient): void {
    const notice = this.#linked(given);
    const { message, at, ...facts } = notice;
    this.#log[notice.event === 'resolved' ? 'info' : LEVELS[notice.severity]](facts, message);
    for (const sink of this.#sinksOf(recipient)) {
      const onRetry = (cause: unknown): void =>
        noteFailure(sink, cause, sink.status.failures > 0 ? 'failing' : 'retrying');
      const delivery: Promise<unknown> = this.#track(sink, notice, sink.channel.send(notice, onRetry)).then(() =>
        this.#deliveries.delete(delivery),
      );
      this.#deliveries.add(delivery);
    }
  }

  /** Tries each sink once, and says how it went. */
  async test(recipient?: Recipient): Promise<SinkStatus[]> {
    const sinks = this.#sinksOf(recipient);
    if (sinks.length === 0) {
      throw new UsageError('no-sink', 'Notices go only to the log, so there is nowhere to send a test.', {
        hint: `Set ${recipient ? "the schedule's notify.webhook, or " : ''}alerts.to.`,
      });
    }
    const schedule = recipient?.schedule;
    const message = `This is a test notice from Dragline${schedule ? `, for the schedule ${schedule}` : ''}.`;
    const at = new Date().toISOString();
    const notice = this.#linked({ event: 'test', severity: 'info', message, at, run: null, schedule });
    const timeOut = async (): Promise<void> => {
      await sleep(TEST_TIMEOUT_MS, undefined, { ref: false });
      throw new DraglineError('sink-failed', `It took more than ${TEST_TIMEOUT_MS / 1000} s over the notice.`);
    };
    await Promise.all(
      sinks.map((sink) => this.#track(sink, notice, Promise.race([sink.channel.post(notice), timeOut()]))),
    );
    return sinks.map(({ status }) => status);
  }

  async close(): Promise<void> {
    const patience = this.#clock.sleep(DRAIN_MS, this.#closing.signal).catch(() => undefined);
    await Promise.race([Promise.all(this.#deliveries), patience]);
    this.#closing.abort();
  }

  #linked(notice: Notice): Notice {
    const { publicUrl } = this.#operator.settings.service;
    return publicUrl ? { ...notice, link: linkOf(notice, publicUrl) } : notice;
  }

  #sinksOf(recipient: Recipient | undefined): Sink[] {
    if (!recipient?.webhook) return this.#sinks;
    const { schedule, submitted, webhook, format } = recipient;
    const key = `${format} ${webhook}`;
    let known = this.#bySchedule.get(schedule);
    if (known?.key !== key) {
      known = { key, sink: this.#webhookSink(`schedule ${schedule}`, { webhook, format }, submitted) };
      this.#bySchedule.set(schedule, known);
    }
    return [known.sink];
  }

  #webhookSink(name: string, { webhook, format }: WebhookSettings, submitted: boolean): Sink {
    const env = submitted ? {} : this.#operator.env;
    const url = webhookUrl(resolveSecret(webhook, env));
    const config = submitted ? reachOf(this.#operator.settings) : { allowPrivate: true };
    const channel = new Webhook({ url, config, env, signal: this.#closing.signal }, format, this.#clock);
    return { channel, status: { name, target: channel.host, format: channel.format, ...UNUSED } };
  }

  async #track(sink: Sink, { run }: Notice, delivery: Promise<void>): Promise<void> {
    const { name } = sink.status;
    try {
      await delivery;
      const now = new Date().toISOString();
      sink.status = {
        ...sink.status,
        state: 'ok',
        failures: 0,
        lastError: null,
        lastTriedAt: now,
        lastDeliveredAt: now,
      };
      this.onOutcome(name, 'delivered');
    } catch (cause) {
      noteFailure(sink, cause, 'failing');
      this.#log.error({ run, sink: name, error: sink.status.lastError }, 'notice not delivered');
      this.onOutcome(name, 'failed');
    }
  }
}

async function moduleSink(name: string, path: string): Promise<Sink> {
  const isFunction = (value: unknown): value is (notice: Notice) => unknown => typeof value === 'function';
  const take = await importDefault(path, isFunction, 'a function');
  const post = async (notice: Notice): Promise<void> => void (await take(notice));
  return { channel: { send: post, post }, status: { name, target: basename(path), format: 'module', ...UNUSED } };
}

function noteFailure(sink: Sink, cause: unknown, state: SinkStatus['state']): void {
  const [lastError, lastTriedAt] = [toFailure(cause, 'sink-failed'), new Date().toISOString()];
  sink.status = { ...sink.status, state, failures: sink.status.failures + 1, lastError, lastTriedAt };
}
