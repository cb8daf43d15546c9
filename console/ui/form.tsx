import type { ComponentChildren, VNode } from "preact";

interface Props {
  class?: string;
  /** The fields include the button that was pressed, if it has a name. */
  onSubmit(fields: FormData, form: HTMLFormElement): void;
  children: ComponentChildren;
}

export function Form({ onSubmit, ...rest }: Props): VNode {
  return (
    <form
      {...rest}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit(new FormData(event.currentTarget, event.submitter), event.currentTarget);
      }}
    />
  );
}

/** Undefined when it was left blank. */
export function textOf(fields: FormData, name: string): string | undefined {
  return String(fields.get(name) ?? "").trim() || undefined;
}

/** The items of a field that commas part. */
export function listOf(fields: FormData, name: string): string[] {
  return (textOf(fields, name)?.split(",") ?? []).map((item) => item.trim()).filter(Boolean);
}
