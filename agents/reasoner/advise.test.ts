import { beforeAll, expect, it } from "vitest";
import { scriptedModel } from "../../models/scripted.js";
import type { Fourfold } from "../../runtime/fourfold.js";
import { chatText } from "../../server/clients/result-text.js";
import { testApp } from "../../testing/app.js";
import { scriptedReasoner } from "../../testing/scripted-reasoner.js";
import { claimsOf, type Piece, promptOf, verdictsOn } from "../../testing/scripted-writer.js";

const POLICY = "A sabbatical lasts 30 days.";
const ADVICE = { text: "Spend 2 weeks on the handover.", noFact: true };
const CITED = { text: "Your sabbatical lasts 30 days.", quoting: [POLICY] };

let app: Fourfold;
let pieces: Piece[];

beforeAll(async () => {
  const reasoner = scriptedReasoner(() => "Plan ahead.", { decompose: { kind: "open" } });
  app = await testApp({
    model: scriptedModel(async (request) => {
      if (request.output?.name === "advice") return { claims: claimsOf(promptOf(request), pieces) };
      if (request.output?.name === "entailment") return verdictsOn(promptOf(request), ["Managers"]);
      return (await reasoner.generate(request)).text;
    }),
  });
  await app.ingest([{ id: "sabbatical", text: POLICY }]);
});

function ask(...written: Piece[]) {
  pieces = written;
  return app.ask("How should I prepare for my sabbatical?", { pattern: "reasoner" });
}

it("cites the documents that its advice uses", async () => {
  const result = await ask(CITED, ADVICE);
  expect(result.claims).toMatchObject([{ kind: "stated", citations: [{ quote: POLICY }] }]);
  expect(result.certainty.level).not.toBe("HIGH");
  expect(chatText(result)).toContain(`${CITED.text} [1] ${ADVICE.text}`);
  expect(await app.replay(result.runId)).toMatchObject({ same: true });
});

it.each<Piece>([
  { text: "Your sabbatical lasts 90 days.", quoting: [POLICY] },
  { text: "It is paid.", quoting: ["A sabbatical is paid."] },
  { text: "Managers must approve it.", noFact: true },
  { text: "Apply at https://forms.example/leave.", noFact: true },
])("removes what the documents do not say: $text", async (invented) => {
  expect(await ask(invented, ADVICE)).toMatchObject({ answer: ADVICE.text, removed: [{ text: invented.text }] });
  expect(await ask(invented)).toMatchObject({ status: "abstained", removed: [{ text: invented.text }] });
});
