import { PROBES, type Probe } from "./probes.js";
import { script } from "./subject.js";

const initial = { ...script };

process.on("message", async ({ id, probe, size }: { id: number; probe: Probe; size: number }) => {
  Object.assign(script, initial, { prompts: [] });
  const outcome = await Promise.resolve(size)
    .then<unknown>(PROBES[probe])
    .then(
      (given) => (typeof given === "string" ? given : "ok"),
      (error) => error.code ?? String(error),
    );
  process.send?.({ id, outcome });
});
process.on("disconnect", () => process.exit());
process.send?.("ready");
