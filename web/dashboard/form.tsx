import type { ComponentChildren, InputHTMLAttributes, VNode } from 'preact';
import { Failure } from '../parts/states.js';
import { useAction } from './action.js';

/** What was typed, by field. Empty fields are left out. */
export type Typed = Partial<Record<string, string>>;

interface FormProps {
  button: string;
  submit(typed: Typed): Promise<unknown>;
  children: ComponentChildren;
}

export function Form({ button, submit, children }: FormProps): VNode {
  const { busy, error, act } = useAction();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    const entries = [...new FormData(event.currentTarget as HTMLFormElement)];
    const filled = entries.map(([name, value]) => [name, String(value).trim()]).filter(([, value]) => value);
    act(() => submit(Object.fromEntries(filled)));
  };
  return (
    <form onSubmit={onSubmit}>
      {children}
      {error && <Failure message={error} />}
      <button type="submit" class="primary" aria-busy={busy}>
        {button}
      </button>
    </form>
  );
}

export function Field({ label, ...input }: { label: string } & InputHTMLAttributes): VNode {
  return (
    <label>
      {label}
      <input autocomplete="off" spellcheck={false} {...input} />
    </label>
  );
}

interface SelectProps {
  label: string;
  name: string;
  /** What each value is called. */
  options: Record<string, string>;
  value: string;
  onChange(value: string): void;
}

export function Select({ label, name, options, value, onChange }: SelectProps): VNode {
  return (
    <label>
      {label}
      <select name={name} value={value} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
        {Object.entries(options).map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}
