import fc from "fast-check";
import { expect, it } from "vitest";
import { anyText } from "../testing/any-text.js";
import { detectLanguage, LANGUAGES, type Language } from "./languages.js";
import { terms } from "./terms.js";

it.each<[string, string, Language]>([
  ["The refunds weren't processed", "refund processing", "english"],
  ["Ｃａｆé’s ﬁnal co\u00adoperation", "cafe final cooperation", "english"],
  ["1,200.00 and 2,5", "1200 2.5", "english"],
  ["XR-500 and SQL0805N", "xr500 sql-0805n", "english"],
  ["E\u2011mails on the B-52", "email b52", "english"],
  ["v1.2.3, TLS1.2, O− and C♯", "1.2.3 tls 1.2 o- c#", "english"],
  ["die Häuser der Straße", "Haus STRASSE", "german"],
  ["l'équipe remboursée", "equipes rembourser", "french"],
  ["las devoluciones", "devolucion", "spanish"],
  ["as informações", "informacao", "portuguese"],
  ["новый договор", "новые договоры", "english"],
])("matches %j with %j", (one, other, language) => {
  expect(terms(one, language)).toEqual(terms(other, language));
  expect(terms(one, language)).not.toEqual([]);
});

it("keeps apart what only a sign or an order tells apart", () => {
  expect(terms("C, C#, C++17 (O-/O+, AB-) 1.2.3, 2.1.3.").join(" ")).toBe("c c# c++ 17 o- o+ ab- 1.2.3 2.1.3");
});

it("takes no other hyphen or plus for a sign", () => {
  expect(terms("Ctrl+C, x+y, p->q, PO#12, pre- and post-war, re-\nturn").join(" ")).toBe(
    "ctrl c x y p q po 12 pre post war return turn",
  );
});

it("keeps an acronym that looks like a stop word, unless all is in capitals", () => {
  expect(terms("Is it the IT desk?")).toEqual(["it", "desk"]);
  expect(terms("IS IT THE DESK?")).toEqual(["desk"]);
});

it("gives a word that is broken across lines whole and in parts", () => {
  expect(terms("well-\nknown")).toEqual(["wellknown", "well", "known"]);
});

it("tells a language by its function words, and admits when there are none", () => {
  const texts = ["Where is the form?", "Wo ist das Formular?", "¿Dónde está el formulario?", "Formular"];
  expect(texts.map(detectLanguage)).toEqual(["english", "german", "spanish", undefined]);
});

it("does not take an English word for another language's", () => {
  for (const text of ["Refunds over $200 need approval", "Staff get 20 days per year", "Visit example.com"]) {
    expect(detectLanguage(text)).toBeUndefined();
  }
});

// Stored terms must go on matching. If this changes, raise TERMS_VERSION.
it("gives the terms that existing indexes hold", () => {
  expect(terms("Generously running 12 policies, 发票 ไทย").join(" ")).toBe("generous run 12 polici 发 发票 票 ไท ทย");
});

it("gives terms that the index can store, for any text in any language", () => {
  fc.assert(
    fc.property(anyText, fc.constantFrom(...LANGUAGES), (text, language) =>
      terms(text, language).every(
        (term) => /^[^\s\0]+$/.test(term) && term.isWellFormed() && Buffer.byteLength(term) < 2000,
      ),
    ),
    { seed: 1, numRuns: 150 },
  );
});

it.each(["a", "1.", "a-\n", "é", "\u0301", "中"])("gets through a megabyte of %j", (unit) => {
  expect(terms(`${unit.repeat(2 ** 20 / unit.length)} zebra`, "english").at(-1)).toBe("zebra");
});
