import { useEffect, useState } from "preact/hooks";
import { asError } from "./client.js";
import { useSession } from "./session.js";

export interface Resource<Data> {
  data?: Data;
  error?: Error;
  /** What is shown stays until the new reply has come. */
  reload(): void;
}

/** Reads a path, and again whenever the path or `revision` changes. */
export function useResource<Data>(path: string, revision?: unknown): Resource<Data> {
  const { client } = useSession();
  const [loaded, setLoaded] = useState<{ path: string; data?: Data; error?: Error }>();
  const [attempt, setAttempt] = useState(0);

  useEffect(() => {
    const left = new AbortController();
    client
      .read<Data>(path, { signal: left.signal })
      .then(
        (data) => ({ data }),
        (thrown) => ({ error: asError(thrown) }),
      )
      .then((outcome) => left.signal.aborted || setLoaded({ path, ...outcome }));
    return () => left.abort();
  }, [client, path, revision, attempt]);

  const { data, error } = loaded?.path === path ? loaded : {};
  return { data, error, reload: () => setAttempt((count) => count + 1) };
}
