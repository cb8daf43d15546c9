import { stem } from "./terms.js";

/** English words that frame or connect what is said, and so need no source. */
const FRAMING = stems(`however therefore thus hence additionally furthermore moreover meanwhile overall finally
  according based passage article text source document summary mention state say said note explain describe discuss
  suggest indicate provide include including example instance follow given various several following well like
  just then even still yet although though despite since until unless once within across among around along
  against over under up down out off above below upon via per own same another any every either one ones us
  may might must take took taken get got make made use used way thing specifically particularly generally typically currently
  yes sure please information answer question step nor themselves himself herself`);

const IRREGULAR = `begin began begun,break broke broken,bring brought,build built,buy bought,catch caught,child children,
  choose chose chosen,come came,die died death dead dying,draw drew drawn,drive drove driven,eat ate eaten,fall fell fallen,
  feel felt,fight fought,find found,flee fled,fly flew flown,give gave,go went gone goes,grow grew grown growth,hear heard,
  hide hid hidden,hold held,keep kept,know knew known,lead led,leave left,lose lost loss,man men,mean meant,meet met,
  pay paid payment,people person,rise rose risen,run ran,see saw seen,seek sought,sell sold sale,send sent,shoot shot,
  show shown,sing sang sung singer,speak spoke spoken,spend spent,stand stood,steal stole stolen,strike struck,
  teach taught teacher,tell told,think thought,throw threw thrown,wear wore worn,win won winner,
  woman women,write wrote written writer,birth born,marry marriage,act actor actress,direct director,produce producer`;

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
  majority | minority
  must require mandatory compulsory obligatory | may optional voluntary
  allow permit authorize authorise | ban disallow
  accept approve | reject refuse veto
  include | exclude except
  enable activate | disable deactivate
  add | remove delete
  win victory | lose
  profit surplus | loss deficit
  succeed success successful | fail failure flop
  buy purchase acquire | sell
  import | export
  send sender | receive recipient
  lend lender | borrow borrower
  hire | dismiss
  support favor favour endorse | oppose
  praise acclaim | criticize criticise condemn
  love | hate
  good better best improve | bad worse worst worsen poor
  positive | negative
  true correct | false wrong
  strong strengthen | weak weaken
  fast faster quick rapid | slow slower
  easy simple | difficult hard
  cheap cheaper | expensive costly
  safe harmless | dangerous harmful
  hot warm heat | cold cool
  wet | dry
  old older oldest | young younger youngest
  alive survive | die
  birth | die
  guilty convict | innocent acquit
  marry | divorce
  public | private
  internal inside indoor | external outside outdoor
  domestic | foreign
  permanent | temporary
  same identical similar | different
  present | absent
  real factual | fictional
  automatic | manual
  gross | net
  north northern | south southern | east eastern | west western
  male man boy | female woman girl
  father | mother
  son | daughter
  brother | sister
  husband | wife
  friend ally | enemy
  arrive | depart
  hourly | daily | weekly | monthly | quarterly | annual yearly
  morning | afternoon | evening night
  summer | autumn | winter
  red | green | blue | yellow | black | white`;
const NEGATIVE_PREFIX = /^(?:un|in|im|il|ir|dis|non|anti)(?=.{4})/;
const FALSE_PREFIXES = stems(`inflammable invaluable import impress improve inform inside insight incorporate intend
  intake income input inbound incline incite infamous discover display discount dismiss disclose dispose displace
  discharge discourse dissolve distribute until implant immigrate`);

const BASE_FORMS = new Map(
  IRREGULAR.split(",").flatMap((line) => {
    const forms = line.trim().split(" ");
    return forms.map((form): [string, string] => [form, forms[0] ?? form]);
  }),
);
let sides: Map<string, { scale: number; side: number }[]> | undefined;

/** The stem of a folded English word, the same for "wrote" as for "writes". */
export function englishStem(word: string): string {
  return stem(BASE_FORMS.get(word) ?? word, "english");
}

export function isFraming(word: string): boolean {
  return FRAMING().has(stem(word, "english"));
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

/** Stemmed on first use, so that importing this file does not load the stemmer. */
function stems(words: string): () => Set<string> {
  let stemmed: Set<string> | undefined;
  return () => {
    stemmed ??= new Set(words.split(/\s+/).map((word) => stem(word, "english")));
    return stemmed;
  };
}
