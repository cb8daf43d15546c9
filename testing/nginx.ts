import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterFile, scratchFolder } from "./database.js";
import { freePort } from "./free-port.js";
import { until } from "./queue.js";

/** Debian's nginx-light on a loopback port in front of `upstream`, compressing all that it can. Gives its URL. */
export async function startNginx(upstream: string, readTimeoutMs: number): Promise<string> {
  const [folder, port] = [scratchFolder(), await freePort()];
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid nginx.pid; events {}
     http {
       access_log off; ${temporary.join(" ")}
       gzip on; gzip_types *; gzip_proxied any; gzip_min_length 0;
       server {
         listen 127.0.0.1:${port};
         location / { proxy_pass ${upstream}; proxy_read_timeout ${readTimeoutMs}ms; }
       }
     }`,
  );
  const nginx = spawn("/usr/sbin/nginx", ["-p", folder, "-c", "nginx.conf", "-e", "error.log"]);
  await once(nginx, "spawn").catch(() => Promise.reject(new Error("Install nginx: apt-get install nginx-light")));
  afterFile(() => nginx.kill("SIGKILL"));
  const url = `http://127.0.0.1:${port}`;
  await until(() => fetch(`${url}/healthz`).catch(() => undefined));
  return url;
}
