import { createContext, type VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import { UsageError } from '../../src/model/errors.js';
import { Dialog } from '../parts/dialog.js';
import { useLoad } from '../parts/load.js';
import { Loaded } from '../parts/states.js';
import { call } from './api.js';
import { Field, Form, Select, Tick, type Typed } from './form.js';

/** A profile of `crawl`, which is offered beside the jobs. */
const DISCOVER = { name: 'discover', summary: 'Discover all URLs, also in scripts and forms', scope: 'site' };
const SCOPES = { url: 'This URL', auto: 'Its folder', subtree: 'Its subtree', site: 'Its site', domain: 'Its domain' };

/** The jobs that the service takes. */
export const Jobs = createContext<(typeof DISCOVER)[]>([]);

/** The part of a configuration that a form can start from. */
export interface Preset {
  start?: string | string[];
  profile?: string | string[];
  scope?: string;
  external?: boolean;
  limits?: { pages?: number; depth?: number };
  throttle?: { rate?: number };
  resolve?: object;
  scrape?: Recipe | Recipe[];
}

interface Recipe {
  each?: string;
  fields?: Record<string, unknown>;
}

/** A recipe as the form has it, unless it says more than the form can. */
function typedRecipe(scrape: Preset['scrape']): Typed | undefined {
  const [{ each, fields = {}, ...rest } = {}, ...others] = [scrape ?? []].flat();
  const entries = Object.entries(fields);
  if (others.length + Object.keys(rest).length > 0 || entries.some(([, field]) => typeof field !== 'string'))
    return undefined;
  return { each, fields: entries.map(([name, field]) => `${name} = ${field}`).join('\n') };
}

function readField(line: string): string[] {
  const parts = /^\s*([^=]+?)\s*=\s*(.+)/.exec(line)?.slice(1);
  if (parts) return parts;
  throw new UsageError('bad-usage', `"${line}" is not a field. Write it like title = h2.`);
}

export function configOf({ start, profile, scope, pages, depth, rate, local, each, fields = '' }: Typed): Preset {
  const number = (text: string | undefined): number | undefined => (text === undefined ? undefined : Number(text));
  const lines = fields.split('\n').filter((line) => line.trim());
  return {
    start: start && /\shttps?:/.test(start) ? start.split(/\s+(?=https?:)/) : start,
    profile,
    scope,
    limits: { pages: number(pages), depth: number(depth) },
    throttle: { rate: number(rate) },
    external: !local,
    scrape:
      profile === 'scrape' && lines.length > 0
        ? [{ each, fields: Object.fromEntries(lines.map(readField)) }]
        : undefined,
  };
}

export function RunFields({ preset = {} }: { preset?: Preset }): VNode {
  const [job, setJob] = useState(String(preset.profile ?? 'crawl'));
  const recipe = typedRecipe(preset.scrape);
  const jobs = [...useContext(Jobs), DISCOVER];
  const [scope = jobs.find(({ name }) => name === job)?.scope ?? 'site', setScope] = useState(preset.scope);
  return (
    <>
      <Field
        label="Start URL"
        name="start"
        placeholder="https://example.com/"
        defaultValue={[preset.start ?? []].flat().join(' ')}
        required
        autofocus
      />
      <div class="fields">
        <Select
          label="Job"
          name="profile"
          options={{
            ...Object.fromEntries(jobs.map(({ name, summary }) => [name, summary])),
            ...(!jobs.some(({ name }) => name === job) && { [job]: job }),
          }}
          value={job}
          onChange={setJob}
        />
        <Select label="Scope" name="scope" options={SCOPES} value={scope} onChange={setScope} />
      </div>
      {job === 'scrape' && !recipe && (
        <p class="muted">Its recipes say more than this form can, and stay as they are.</p>
      )}
      {job === 'scrape' && recipe && (
        <>
          <Field
            label="Each item, as a CSS selector"
            name="each"
            placeholder="the whole page"
            defaultValue={recipe.each}
          />
          <label>
            Its fields, one a line
            <textarea
              name="fields"
              rows={3}
              placeholder={'title = h2\nlink = a@href'}
              defaultValue={recipe.fields}
              spellcheck={false}
              required
            />
          </label>
        </>
      )}
      <div class="fields">
        <Field
          label="Max pages"
          name="pages"
          type="number"
          min={1}
          placeholder="no limit"
          defaultValue={preset.limits?.pages?.toString()}
        />
        <Field
          label="Max depth"
          name="depth"
          type="number"
          min={0}
          placeholder="no limit"
          defaultValue={preset.limits?.depth?.toString()}
        />
        <Field
          label="Rate limit (requests/s)"
          name="rate"
          type="number"
          min={0}
          step="any"
          placeholder="default"
          defaultValue={preset.throttle?.rate?.toString()}
        />
      </div>
      <Tick label="Never contact a host outside the scope" name="local" checked={preset.external === false} />
    </>
  );
}

function RunForm({ preset, hidden }: { preset?: Preset; hidden?: object }): VNode {
  const submit = async (typed: Typed): Promise<void> => {
    const { id } = await call('startRun', {}, { body: { ...configOf(typed), ...hidden } });
    location.assign(`#/runs/${id}`);
  };
  return (
    <Form button="Start run" submit={submit}>
      <RunFields preset={preset} />
    </Form>
  );
}

export function NewRunDialog({ onClose }: { onClose(): void }): VNode {
  return (
    <Dialog title="New run" onClose={onClose}>
      <RunForm />
    </Dialog>
  );
}

/** Starts on a URL that a run has found, and keeps to that run's pace, hosts and addresses. */
export function SpiderDialog({ run, url, onClose }: { run: number; url: string; onClose(): void }): VNode {
  const config = useLoad<Preset>(() => call('getConfig', { id: run }), [run]);
  return (
    <Loaded from={config}>
      {({ external, throttle, resolve }) => (
        <Dialog title="Crawl from here" onClose={onClose}>
          <RunForm
            preset={{ start: url, scope: url.endsWith('/') ? 'subtree' : 'url', external, throttle }}
            hidden={{ fromRun: run, resolve }}
          />
        </Dialog>
      )}
    </Loaded>
  );
}
