import type { VNode } from "preact";
import { label } from "./format.js";

interface Props {
  title: string;
  name?: string;
  value?: string | null;
  /** What choosing none of the options means. */
  none: string;
  options: readonly string[];
  onChange?(value: string, form: HTMLFormElement | null): void;
}

export function Select({ title, name, value, none, options, onChange }: Props): VNode {
  return (
    <select
      aria-label={title}
      name={name}
      value={onChange && (value ?? "")}
      onChange={(event) => onChange?.(event.currentTarget.value, event.currentTarget.form)}
    >
      <option value="">{none}</option>
      {options.map((option) => (
        <option key={option} value={option}>
          {label(option)}
        </option>
      ))}
    </select>
  );
}
