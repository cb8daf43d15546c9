import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Principal } from "../../core/principal.js";
import { ApiError, asError, createClient } from "../api/client.js";
import { type Session, SessionContext } from "../api/session.js";
import { Loading, Problem } from "../ui/states.js";
import { Layout } from "./layout.js";
import { SignIn } from "./sign-in.js";
import { useStored } from "./use-stored.js";

type Admission = Session | "unauthenticated" | Error;

/** Finds out who the user is, and asks for a key if the server wants one. */
export function App({ base }: { base: URL }): VNode {
  const [key, setKey] = useStored<string | undefined>("sessionStorage", "key", undefined);
  const [admission, setAdmission] = useState<Admission>();
  const [attempt, setAttempt] = useState(0);
  const retry = (): void => setAttempt(attempt + 1);

  useEffect(() => {
    let isCurrent = true;
    const admit = (next: Admission): void => void (isCurrent && setAdmission(next));
    const client = createClient(base, key, () => admit("unauthenticated"));
    setAdmission(undefined);
    client.read<Principal>("me").then(
      (principal) => admit({ client, principal }),
      (thrown) => admit(thrown instanceof ApiError && thrown.status === 401 ? "unauthenticated" : asError(thrown)),
    );
    return () => {
      isCurrent = false;
    };
  }, [base, key, attempt]);

  if (admission === "unauthenticated") {
    const signIn = (given: string): void => (given === key ? retry() : setKey(given));
    return <SignIn wasRefused={key !== undefined} onKey={signIn} />;
  }
  if (!admission || admission instanceof Error) {
    return <main class="alone">{admission ? <Problem error={admission} onRetry={retry} /> : <Loading />}</main>;
  }
  return (
    <SessionContext.Provider value={admission}>
      <Layout onSignOut={key === undefined ? undefined : () => setKey(undefined)} />
    </SessionContext.Provider>
  );
}
