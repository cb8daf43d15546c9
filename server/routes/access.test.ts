import { beforeAll, describe, expect, test } from "vitest";
import { testApp } from "../../testing/app.js";
import { alice, createDesk } from "../../testing/desk.js";
import { keyFor, type Sent, testServer } from "../../testing/server.js";
import { type HttpRoute, PATH_PARAMETER } from "../route.js";
import { ROUTES } from "./index.js";

const SECRET = "9-zanzibar";
const desk = createDesk();
const app = await testApp({ workflows: desk.workflows });
const { send } = await testServer(app, { limits: { failedAuthPerMinute: 10_000 } });
const keys = {
  owner: await keyFor(app, alice),
  stranger: await keyFor(app, { id: "mallory", roles: [] }),
  reviewer: await keyFor(app, { id: "carol", roles: ["reviewer"] }),
  admin: await keyFor(app, { id: "root", roles: ["admin"] }),
};
/** By the name of a path parameter: what belongs to Alice. */
const owned: Record<string, string> = { documentId: "hr/pay.md" };

beforeAll(async () => {
  const document = { id: "hr/pay.md", title: SECRET, roles: ["support"] };
  await app.ingest([{ ...document, text: `The return window is 30 days in ${SECRET}.` }]);
  await app.ask(`What is the return window in ${SECRET}?`, { principal: alice });
  await app.ingest([{ ...document, text: `The return window is 60 days in ${SECRET}.` }]);
  const { runId, review } = await app.execute("refund_order", { orderId: SECRET }, { principal: alice });
  Object.assign(owned, { runId, reviewId: review!.id });
});

const table = (wanted: (route: HttpRoute) => unknown) =>
  ROUTES.filter(wanted).map((route) => [`${route.method} ${route.path}`, route] as const);
const guarded = (route: HttpRoute) => route.access !== "public" && route.access !== "signed";
const namesOwned = (route: HttpRoute) => /:(?:runId|reviewId|documentId)\b/.test(route.path);

function call(route: HttpRoute, sent: Sent = {}): Promise<Response> {
  const path = route.path.replace(PATH_PARAMETER, (_, name) => owned[name] ?? "refund_order");
  return send(path, { method: route.method, json: route.example, ...sent });
}

async function outcome(response: Response): Promise<[number, string]> {
  expect(response.headers.get("Content-Type")).toBe("application/problem+json");
  return [response.status, JSON.parse(await response.text()).code];
}

test("opens nothing to everyone but health, the description of the API, and pages", () => {
  const open = ROUTES.filter(({ access, name }) => access === "public" && name);
  expect(open.map(({ path }) => path).sort()).toEqual(["/healthz", "/openapi.json", "/readyz"]);
});

describe.each(table(guarded))("%s", (_, route) => {
  test("turns away a caller with no key or a wrong one", async () => {
    for (const key of [undefined, "wrong", `${keys.admin.slice(0, -4)}AAAA`]) {
      const response = await call(route, { key });
      expect(response.headers.get("WWW-Authenticate")).toMatch(/^Bearer/);
      expect(await outcome(response)).toEqual([401, "unauthenticated"]);
    }
  });
});

test.each(table(({ access }) => access === "signed"))(
  "%s accepts nothing unsigned, even from an admin",
  async (_, route) => {
    expect([401, 404]).toContain((await call(route, { key: keys.admin, json: {} })).status);
  },
);

test.each(table(({ access }) => access === "admin" || access === "reviewer"))(
  "%s refuses a wrong role",
  async (_, route) => {
    const wrong = [keys.owner, keys.stranger, ...(route.access === "admin" ? [keys.reviewer] : [])];
    for (const key of wrong) expect(await outcome(await call(route, { key }))).toEqual([403, "forbidden"]);
  },
);

test.each(table((route) => guarded(route) && route.method !== "GET" && route.upload !== "form"))(
  "%s refuses a body that names a principal or roles",
  async (_, route) => {
    for (const claim of [{ principal: { id: "alice", roles: ["admin"] } }, { roles: ["admin"] }]) {
      const response = await call(route, { key: keys.admin, json: { ...Object(route.example), ...claim } });
      expect(await outcome(response)).toEqual([400, "invalid_input"]);
    }
  },
);

test.each(table((route) => route.access === "caller"))("%s shows a stranger nothing of Alice's", async (_, route) => {
  const response = await call(route, { key: keys.stranger });
  if (namesOwned(route)) return expect(await outcome(response)).toEqual([404, "not_found"]);
  expect(response.status).toBeLessThan(500);
  if (route.streams === "always") await response.body?.cancel();
  else expect(await response.text()).not.toContain(SECRET);
});

test("shows Alice what it hid from the stranger", async () => {
  const lists = ["/v1/runs", "/v1/reviews", "/v1/documents", "/v1/stale-answers", "/v1/audit", "/v1/search", "/v1/ask"];
  for (const route of ROUTES.filter(({ path, access }) => access === "caller" && lists.includes(path))) {
    expect(await (await call(route, { key: keys.owner })).text(), route.path).toContain(SECRET);
  }
  for (const route of ROUTES.filter((each) => namesOwned(each) && each.access === "caller" && each.method === "GET")) {
    expect((await call(route, { key: keys.owner })).status, route.path).not.toBe(404);
  }
  expect((await app.review(owned.reviewId!)).status).toBe("open");
  expect(desk.effectsOn(SECRET)).toEqual([]);
});
