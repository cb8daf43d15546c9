import { describe, expect, it } from "vitest";
import { testApp } from "../../testing/app.js";
import { scratchFolder } from "../../testing/database.js";
import { writeFiles } from "../../testing/files.js";
import { ignoredRestrictions } from "./restrictions.js";

const app = await testApp();
const upload = (name: string, text: string) => ({ name, bytes: Buffer.from(text) });
const rolesOf = async (id: string) => (await app.document(id)).roles;
const said = ({ warnings }) => warnings.map(({ message }) => message).join("\n");

it("keeps an old version under the roles that it had, as well as today's", async () => {
  const read = (version: number, ...roles: string[]) =>
    app.document("contract.txt", { version, principal: { id: "p", roles } }).then(
      ({ text }) => text,
      ({ code }) => code,
    );
  await app.ingest([upload("contract.txt", "Acme")], { roles: ["acme"] });
  await app.removeDocument("contract.txt");
  await app.ingest([upload("contract.txt", "Globex")], { roles: ["globex"] });
  expect(await Promise.all([read(1, "globex"), read(1, "acme"), read(1, "acme", "globex"), read(2, "globex")])).toEqual(
    [...["not_found", "not_found", "Acme", "Globex"]],
  );
  await app.ingest([upload("contract.txt", "Open")], { roles: [] });
  expect(await Promise.all([read(1), read(2), read(3), read(1, "acme")])).toEqual([
    "not_found",
    "not_found",
    "Open",
    "Acme",
  ]);
});

describe("a file's own roles", () => {
  it.each([
    ["[acme]", ["acme"], false],
    ["[acme, globex]", ["acme"], true],
    ["[globex]", ["acme", "staff"], true],
    ["[]", ["acme", "staff"], false],
  ])("narrow those of its upload, and never widen them: %s", async (own, roles, warns) => {
    const report = await app.ingest([upload("a.md", `---\nroles: ${own}\n---\nText`)], { roles: ["acme", "staff"] });
    expect([await rolesOf("a.md"), said(report).includes("cannot widen")]).toEqual([roles, warns]);
  });

  it("stand on disk, with a warning", async () => {
    const folder = writeFiles(scratchFolder(), { "b.md": "---\nroles: [all]\n---\nText" });
    expect(said(await app.ingest([folder], { roles: ["hr"] }))).toContain("beyond those that were given (all)");
    expect(await rolesOf("b.md")).toEqual(["all"]);
  });
});

describe("a key that looks like a restriction", () => {
  it("is heeded where it names roles", async () => {
    const metadata = { roles: ["hr"] };
    const inputs = [
      { id: "c", text: "Text", metadata },
      { ...upload("d.md", "Text"), roles: ["hr"] },
      upload("e.md", "---\nmetadata:\n  roles: [hr]\n---\nText"),
      upload("f.jsonl", JSON.stringify({ id: "f", text: "Text", metadata })),
    ];
    expect((await app.ingest(inputs)).warnings).toEqual([]);
    expect(await Promise.all(["c", "d.md", "e.md", "f"].map(rolesOf))).toEqual(inputs.map(() => ["hr"]));
    await expect(app.ingest([{ id: "g", text: "Text", metadata: { roles: "hr" } }])).rejects.toThrow("roles of g");
  });

  it("is warned of otherwise", async () => {
    const { warnings } = await app.ingest([
      { id: "h", text: "Text", Roles: ["hr"] },
      upload("i.md", "---\nallowed_groups: [hr]\n---\nText"),
      upload("j.jsonl", JSON.stringify({ id: "j", text: "Text", acl: ["hr"] })),
    ]);
    expect(warnings.map(({ source }) => source)).toEqual(["h", "i.md", "j.jsonl"]);
  });

  it.each([
    [{ accessLevel: 3 }, true],
    [{ meta: { permissions: ["hr"] } }, true],
    [{ private: true }, true],
    [{ private: false, visibility: "public" }, false],
    [{ accessories: 2, controller: "a", labels: { tenant: "a" } }, false],
  ])("is told by its words: %j", (fields, warns) => {
    expect(ignoredRestrictions(fields, ["roles"]) !== undefined).toBe(warns);
  });
});
