import type { Language } from "./languages.js";
import { terms } from "./terms.js";
import { englishStem, lazyStems } from "./word-forms.js";

// Words are alike for a purpose. "Ship" finds a passage about postage but orders no postage, "open" orders what "create"
// does but is not its topic, and "large" bears out "major" in a claim. So each purpose has a list of its own.

/** Everyday words of business that stand for each other. */
const TOPIC_SYNONYMS = [
  "vacation holiday pto",
  "employee staff worker",
  "customer client buyer",
  "ship deliver delivery dispatch postage",
  "warranty guarantee",
  "buy bought purchase",
  "pay paid payment",
  "salary wage earn",
  "refund reimburse",
  "approve authorise authorize",
  "manager supervisor",
  "parcel package",
  "broken damaged faulty defective",
  "begin began start",
  "end finish",
  "phone telephone",
  "rückgabe zurückgeben zurückgegeben rücksendung zurücksenden",
  "versand lieferung",
  "garantie gewährleistung",
];

/** Verbs that act, one meaning a line. The first of a line stands for it. */
export const ACTION_SYNONYMS: readonly (readonly string[])[] = `
  refund reimburse repay
  cancel void cancellation
  change update modify edit amend alter adjust correct set switch
  create make open add file raise log register
  delete remove erase purge wipe drop discard
  send email mail forward resend message text
  book reserve schedule booking reservation
  order buy purchase
  pay settle payment
  transfer move wire
  restart reboot
  block freeze lock suspend disable deactivate
  unblock unfreeze unlock enable activate reactivate
  approve authorize authorise
  reject decline deny
  exchange swap replace
  close resolve
  notify inform alert
  deploy release
  start launch begin initiate
  stop halt terminate end kill
  increase boost
  decrease reduce lower
`
  .trim()
  .split("\n")
  .map((line) => line.trim().split(" "));

// Each line is one scale. Words between two bars mean much the same, and contradict those of the other sides.
const SCALES = `increase rise grow raise gain climb expand | decrease fall drop decline reduce shrink
  more higher greater larger bigger | less fewer lower smaller
  most highest largest biggest greatest maximum | least fewest lowest smallest minimum
  high | low
  large big huge major | small little tiny minor
  long longer longest | short shorter shortest
  before prior earlier precede | after later
  early | late
  above | below
  first earliest initial | last final latest
  start begin commence | end finish conclude stop cease
  open | close shut
  all every always | some sometimes occasionally | few rarely seldom
  must require mandatory compulsory obligatory | may optional voluntary
  allow permit authorize authorise | ban disallow
  accept approve | reject refuse veto
  include | exclude except
  enable activate | disable deactivate
  add | remove delete
  profit surplus | loss deficit
  buy purchase acquire | sell
  import | export
  send sender | receive recipient
  positive | negative
  true correct | false wrong
  fast faster quick rapid | slow slower
  cheap cheaper | expensive costly
  safe harmless | dangerous harmful
  public | private
  internal inside indoor | external outside outdoor
  permanent | temporary
  same identical similar | different
  automatic | manual
  gross | net
  male man boy | female woman girl
  father | mother
  arrive | depart
  hourly | daily | weekly | monthly | quarterly | annual yearly
  morning | afternoon | evening night
  summer | autumn | winter`;
const NEGATIVE_PREFIX = /^(?:un|in|im|il|ir|dis|non|anti)(?=.{4})/;
const FALSE_PREFIXES = lazyStems(`inflammable invaluable import impress improve inform inside insight incorporate intend
  intake income input inbound incline incite infamous discover display discount dismiss disclose dispose displace
  discharge discourse dissolve distribute until implant immigrate`);
let sides: Map<string, { scale: number; side: number }[]> | undefined;

/** Each group of synonyms, as words and as stems. */
export function synonymsIn(language: Language): { words: string; stems: string[] }[] {
  return TOPIC_SYNONYMS.map((words) => ({ words, stems: terms(words, language) }));
}

/** How two different stems relate: "rise" is like "grow" and opposite to "fall", as "legal" is to "illegal". */
export function relation(a: string, b: string): "alike" | "opposite" | undefined {
  const [shorter, longer] = a.length < b.length ? [a, b] : [b, a];
  if (longer.endsWith(shorter) && a !== b && longer.replace(NEGATIVE_PREFIX, "") === shorter) {
    return FALSE_PREFIXES().has(longer) ? undefined : "opposite";
  }
  sides ??= readScales();
  for (const { scale, side } of sides.get(a) ?? []) {
    const other = sides.get(b)?.find((place) => place.scale === scale);
    if (other) return other.side === side ? "alike" : "opposite";
  }
  return undefined;
}

function readScales(): NonNullable<typeof sides> {
  const places: NonNullable<typeof sides> = new Map();
  for (const [scale, line] of SCALES.split("\n").entries()) {
    for (const [side, words] of line.split("|").entries()) {
      for (const key of words.trim().split(" ").map(englishStem)) {
        places.set(key, [...(places.get(key) ?? []), { scale, side }]);
      }
    }
  }
  return places;
}
