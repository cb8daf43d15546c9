import pg from "pg";

const RECONNECT_MS = 500;
const POLL_MS = 250;

type Listener = (payload?: string) => void;

/** A subscription has a connection of its own, which it makes again when it drops. Returns the way to stop. */
export async function subscribe(config: pg.ClientConfig, channel: string, listener: Listener): Promise<() => void> {
  let current: pg.Client | undefined;
  let stopped = false;
  const connect = async (): Promise<void> => {
    const client = new pg.Client(config);
    client.on("error", () => {}).on("notification", ({ payload }) => listener(payload));
    await client.connect();
    await client.query(`listen ${pg.escapeIdentifier(channel)}`);
    current = client.once("end", reconnect);
    if (stopped) await client.end();
  };
  const reconnect = (): void => {
    if (!stopped) setTimeout(() => connect().then(() => listener(), reconnect), RECONNECT_MS).unref();
  };
  await connect();
  return () => {
    stopped = true;
    void current?.end();
  };
}

/** Behind a pooler, `listen` would stay with a backend that goes on to serve others. So the listener is told to look. */
export function poll(listener: Listener): () => void {
  const timer = setInterval(() => listener(), POLL_MS);
  return () => clearInterval(timer);
}
