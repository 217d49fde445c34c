// HTML, "constructing the entry list".
import type { Control } from './control.js';
import { generateValue, isReadable } from './values.js';

export interface Entry {
  name: string;
  /** For a file, its name. */
  value: string;
  file?: boolean;
}

export interface Filling {
  /** The button that is pressed: one of the form's `submitters`. None when absent. */
  submitter?: Control | undefined;
  /** By field name. Names that the form lacks are left out. */
  values?: Record<string, string> | undefined;
  /** Gives valid values to the empty fields that a person could fill. */
  fillEmpty?: boolean | undefined;
}

export function entriesOf(controls: Control[], charset: string, filling: Filling): Entry[] {
  const { submitter, values = {}, fillEmpty = false } = filling;
  const given = (name: string): string | undefined => (Object.hasOwn(values, name) ? values[name] : undefined);
  const ticked = new Set(choiceGroups(controls).flatMap((group) => tick(group, given(group[0].name), fillEmpty)));

  return controls.flatMap((control): Entry[] => {
    const { name, type } = control;
    if (type === 'image') {
      return control === submitter
        ? ['x', 'y'].map((axis) => ({ name: name ? `${name}.${axis}` : axis, value: '0' }))
        : [];
    }
    if (name === '') return [];
    if (type === 'submit') return control === submitter ? [{ name, value: control.value }] : [];
    if (type === 'checkbox' || type === 'radio') return ticked.has(control) ? [{ name, value: control.value }] : [];
    if (type === 'select') return select(control, given(name), fillEmpty).map((value) => ({ name, value }));
    if (type === 'hidden' && name.toLowerCase() === '_charset_') return [{ name, value: charset }];
    const entry = { name, value: given(name) ?? typed(control, fillEmpty), file: type === 'file' };
    const { dirname, dir } = control.attributes;
    return dirname ? [entry, { name: dirname, value: dir?.toLowerCase() === 'rtl' ? 'rtl' : 'ltr' }] : [entry];
  });
}

type Group = [Control, ...Control[]];

/** The radio buttons, and the checkboxes, that share a name. */
function choiceGroups(controls: Control[]): Group[] {
  const groups = new Map<string, Group>();
  for (const control of controls) {
    if (control.type !== 'checkbox' && control.type !== 'radio') continue;
    const key = `${control.type} ${control.name}`;
    const group = groups.get(key);
    if (group) group.push(control);
    else groups.set(key, [control]);
  }
  return [...groups.values()];
}

function tick(group: Group, given: string | undefined, fillEmpty: boolean): Control[] {
  const [first] = group;
  if (given !== undefined) {
    const match = group.find((control) => control.value === given);
    if (match) return [match];
    return /^(true|on|yes|1)$/i.test(given) ? [first] : [];
  }
  const checked = group.filter((control) => control.checked);
  if (first.type === 'radio' && checked.length > 0) return checked.slice(-1);
  if (!fillEmpty) return checked;
  const needed = group.filter((control) => control.checked || control.attributes.required !== undefined);
  return first.type === 'checkbox' && needed.length > 0 ? needed : [first];
}

function select({ options }: Control, given: string | undefined, fillEmpty: boolean): string[] {
  if (given !== undefined) {
    const match = options.find(({ value }) => value === given) ?? options.find(({ label }) => label === given);
    return [match?.value ?? given];
  }
  const selected = options.filter((option) => option.selected).map((option) => option.value);
  const real = fillEmpty && !selected.some(Boolean) && options.find((option) => option.value !== '');
  return real ? [real.value] : selected;
}

function typed(control: Control, fillEmpty: boolean): string {
  const { type, attributes } = control;
  if (control.value !== '' && isReadable(control)) return control.value;
  const canBeEmpty = type !== 'range' && type !== 'color';
  const canBeTyped = type !== 'hidden' && attributes.readonly === undefined;
  return !canBeEmpty || (fillEmpty && canBeTyped) ? generateValue(control) : '';
}
