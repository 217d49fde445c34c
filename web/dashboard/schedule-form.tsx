import type { VNode } from 'preact';
import { UsageError } from '../../src/model/errors.js';
import { Dialog } from '../parts/dialog.js';
import { call } from './api.js';
import { Field, Form, type Typed } from './form.js';
import { configOf, RunFields } from './run-form.js';

export function NewScheduleDialog({ onClose }: { onClose(): void }): VNode {
  const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const submit = async ({ name = '', when = '', webhook, ...run }: Typed): Promise<void> => {
    // The API would replace it.
    if ((await call('listSchedules', {})).some((schedule) => schedule.name === name))
      throw new UsageError('bad-usage', `There is a schedule "${name}" already. Give this one another name.`);
    const timing = when.split(/\s+/).length >= 5 ? { cron: when, timezone } : { every: when };
    const notify = webhook && { webhook, on: ['change', 'broken-link', 'failure'] };
    await call('putSchedule', { name }, { body: { ...timing, notify, run: configOf(run) } });
    onClose();
  };
  return (
    <Dialog title="New schedule" onClose={onClose}>
      <Form button="Save schedule" submit={submit}>
        <div class="fields">
          <Field label="Name" name="name" placeholder="nightly" required autofocus />
          <Field label={`Interval, or cron in ${timezone}`} name="when" placeholder="6h, or 0 3 * * *" required />
        </div>
        <RunFields />
        <Field label="Webhook for changes, broken links and failures" name="webhook" type="url" placeholder="none" />
      </Form>
    </Dialog>
  );
}
