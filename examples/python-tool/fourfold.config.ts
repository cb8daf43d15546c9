import { fileURLToPath } from "node:url";
import { defineConfig, mcpTools } from "fourfold";
import { z } from "zod";

const script = fileURLToPath(new URL("stock_server.py", import.meta.url));
const reserved = z.object({ reservation: z.string() });

const tools = await mcpTools(
  { command: "python3", args: [script] },
  {
    // Without this, it would count as a write, and wait for approval.
    count_stock: { effect: "read" },
    reserve: {
      roles: ["sales"],
      timeoutMs: 5000,
      undo: (_input, output, { call }) => call("release", reserved.parse(output)),
    },
    // The undo may call it, and the model never sees it.
    release: false,
  },
);

export default defineConfig({ tools });
