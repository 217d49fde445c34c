// Which of a page's forms is the one to log in with.
import type { Control, Form, Submitter } from '../../discover/forms/form.js';

const LOGS_IN = /log.?[io]n|sign.?in|session|auth/i;
const DOES_OTHERWISE = /regist|sign.?up|join|create|forgot|reset|recover|subscribe|cancel/i;

type Fields = Record<string, string>;

function filledIn(form: Form, fields: Fields): Set<string> {
  return new Set(form.controls.map(({ name }) => name).filter((name) => Object.hasOwn(fields, name)));
}

function passwordsOf(form: Form): Control[] {
  return form.controls.filter(({ type }) => type === 'password');
}

function likelihood(label: string): number {
  return Number(LOGS_IN.test(label)) - 2 * Number(DOES_OTHERWISE.test(label));
}

/** What speaks for a form, the weightiest first. A sign-up form often has the same fields, and asks for more. */
function merits(form: Form, fields: Fields): number[] {
  const passwords = passwordsOf(form);
  const left = form.controls.filter(({ name, value }) => value === '' && !Object.hasOwn(fields, name));
  const labels = [form.id, form.name, URL.parse(form.action)?.pathname, ...form.submitters.map(({ value }) => value)];
  return [
    filledIn(form, fields).size,
    -Math.abs(passwords.length - 1),
    -passwords.filter(({ autocomplete }) => autocomplete === 'new-password').length,
    likelihood(labels.join(' ')),
    -left.filter(({ type }) => type !== 'hidden' && type !== 'submit').length,
  ];
}

/** A search or newsletter form is never chosen for sharing one name with the fields: it would get the password. */
export function chooseForm(forms: Form[], fields: Fields): Form | undefined {
  const takesFields = (form: Form): boolean =>
    filledIn(form, fields).size === Object.keys(fields).length ||
    passwordsOf(form).some(({ name }) => Object.hasOwn(fields, name));
  const ranked = forms.filter(takesFields).map((form) => ({ form, merits: merits(form, fields) }));
  ranked.sort((a, b) => b.merits.map((merit, index) => merit - (a.merits[index] as number)).find(Boolean) ?? 0);
  return ranked[0]?.form;
}

/** The button that the fields name, or else the one that is likeliest to log in. */
export function chooseButton({ submitters }: Form, fields: Fields): Submitter | undefined {
  const rank = ({ name, value, attributes }: Submitter): number =>
    fields[name] === value ? 2 : likelihood([name, value, attributes.id, attributes.formaction].join(' '));
  return submitters.toSorted((a, b) => rank(b) - rank(a))[0];
}

/** Whether a page asks again for what was just sent. A form to change the password or the profile does not. */
export function asksAgain(forms: Form[], sent: Form, fields: Fields): boolean {
  const form = chooseForm(forms, fields);
  if (!form) return false;
  const [before, after] = [merits(sent, fields), merits(form, fields)];
  return before.slice(0, 3).every((merit, index) => (after[index] as number) >= merit);
}

/** Adds the fields that the form lacks, as its script would. */
export function withAllFields(form: Form, fields: Fields): Form {
  const present = filledIn(form, fields);
  const hidden = { type: 'hidden', value: '', autocomplete: undefined, checked: false, options: [], attributes: {} };
  const added = Object.keys(fields).flatMap((name) => (present.has(name) ? [] : { ...hidden, name }));
  return { ...form, controls: [...form.controls, ...added] };
}
