import type { VNode } from "preact";
import { Form } from "../ui/form.js";
import { Notice } from "../ui/states.js";
import { Brand } from "./brand.js";

export function SignIn({ wasRefused, onKey }: { wasRefused: boolean; onKey(key: string): void }): VNode {
  return (
    <main class="alone">
      <Form class="card stack sign-in" onSubmit={(fields) => onKey(String(fields.get("key")).trim())}>
        <Brand />
        <h1>Sign in</h1>
        {wasRefused && <Notice tone="bad">That key is wrong, expired or revoked.</Notice>}
        <label>
          API key or token
          <input name="key" type="password" required pattern="\s*[!-~]+\s*" autocomplete="off" />
        </label>
        <button type="submit" class="primary">
          Continue
        </button>
        <p class="hint">
          An operator makes one with <code>fourfold keys create</code>. It is kept in this tab only.
        </p>
      </Form>
    </main>
  );
}
