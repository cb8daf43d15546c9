import { fold, wordSet, words } from "./words.js";

// Function words only. Published lists also drop words such as "system", "bill" and "interest", which people seek.
const FUNCTION_WORDS = {
  english: `a about after all also am an and any are as at be because been before being between both but by can could
    d did do does doing during each for from had has have having he her here hers him his how i if in into is it its
    itself ll m many me much my no nor not of on or other our ours re s shall she should so some such t than that the
    their theirs them then there these they this those through to too ve very was we were what when where whether which
    while who whom whose why will with would you your yours aren couldn didn doesn don hadn hasn haven isn shouldn wasn
    weren wouldn`,
  german: `aber als am an auch auf aus bei beim bin bis da dass dem den denn der deren des dessen die dies diese diesem
    diesen dieser dieses doch du durch ein eine einem einen einer eines er es für gibt hat hatte hatten haben ich ihm
    ihn ihr ihre ihrem ihren ihrer im in ins ist kann kein keine können man mein meine mich mir mit nach nicht noch nur
    ob oder sein seine seinem seinen seiner sich sie sind so über um und uns unser unsere viel viele vom von vor wann
    war waren warum was welche welchem welchen welcher welches wem wen wenn wer werden wessen wie wir wird wo wodurch
    wofür womit worden wurde wurden zu zum zur`,
  french: `à au aux avec c ce ces cet cette combien comment d dans de des dont du elle elles en est et été être il ils j
    je l la le les leur leurs lui m ma mais me mes mon n ne nos notre nous on ont ou où par pas pour pourquoi qu quand
    que quel quelle quelles quels qui quoi s sa se ses si son sont sur t un une vos votre vous y`,
  spanish: `a al como con cual cuales cuando cuanta cuantas cuanto cuantos de del donde el ella ellos en entre era es
    esa ese esta estas este estos fue fueron ha han hay la las le les lo los me mi muy no nos o para pero por que quien
    se ser si sin sobre son su sus un una unas unos y ya`,
  italian: `a ai al alla alle anche che chi ci come con cosa d da dal dalla degli dei del dell della delle di dove e ed
    gli ha hanno i il in l la le lo ma mi ne nei nel nell nella non o per perché quale quali quando quanti quanto questa
    questo se si sono su sua sul sulla suo tra un una uno`,
  portuguese: `a ao aos as com como da das de do dos e ela ele eles em entre essa esse esta este eu foi foram há mas me
    na não nas no nos o onde os ou para pela pelo por quais qual quando quantas quanto quantos que quem são se sem ser
    seu seus sua suas tem um uma`,
  dutch: `aan als bij dan dat de deze die dit door een en er hebben heeft het hij hoe hoeveel hun ik in is je kan maar
    met mijn naar niet nog of om ook op over te tot u uit van voor waar waarom wanneer was wat we welke werd wie wij
    worden wordt ze zich zij zijn`,
  swedish: `är att av de dem den denna det detta du efter eller en ett för från han har hon hur i inte jag kan med men
    när och om på sig sin ska som till vad var varför vem vi vid vilka vilken vilket`,
  danish: `af at blev de dem den denne der det dette du efter eller en er et for fra han har hun hvad hvem hvilke
    hvilken hvor hvordan hvornår i ikke jeg kan med men og om på sig sin skal som til var ved vi`,
  norwegian: `å at av ble de dem den denne der det dette du eller en er et etter for fra han har hun hva hvem hvilke
    hvilken hvor hvordan i ikke jeg kan med men når og om på seg sin skal som til var ved vi`,
  finnish: `ei että hän ja jo joka jos jotka kanssa kuin kuinka kuka kun mikä milloin missä miten mitä mutta myös ne
    niin ole oli olla on ovat se sekä sen tai tämä voi`,
  russian: `а без бы был была были было в во вы где да для до его ее если же за и из или их к как какая какие какой
    когда кто ли мы на не но о об он она они от по почему при с сколько со так то у что это я`,
};

export type Language = keyof typeof FUNCTION_WORDS;

/** In the order that settles a tie. */
export const LANGUAGES = Object.keys(FUNCTION_WORDS) as Language[];

const STOP_WORDS = new Map(
  LANGUAGES.map((language) => [language, new Set(FUNCTION_WORDS[language].split(/\s+/).map(fold))]),
);
/** Ordinary English words too, and so no sign of another language: "20 days per year" is not Italian. */
const LOOKALIKES = wordSet("al bin com come door era et hat man met non over per pour sin son till van war");
const SAMPLE = 2000;

/** The language whose function words a text's beginning uses most, or undefined if it uses none. */
export function detectLanguage(text: string): Language | undefined {
  return likeliestLanguage(text, LANGUAGES, 1);
}

/** As `detectLanguage`, among some languages only, and on the evidence of at least so many different words. */
export function likeliestLanguage(text: string, among: readonly Language[], minimum: number): Language | undefined {
  const sample = words(text.slice(0, SAMPLE))
    .map(fold)
    .filter((word) => !/^[a-z]$/.test(word) && !LOOKALIKES.has(word));
  let best: { language?: Language; count: number } = { count: 0 };
  for (const language of among) {
    const found = sample.filter((word) => isStopWord(word, language));
    if (found.length > best.count && new Set(found).size >= minimum) best = { language, count: found.length };
  }
  return best.language;
}

/** `word` is folded. */
export function isStopWord(word: string, language: Language): boolean {
  return STOP_WORDS.get(language)?.has(word) ?? false;
}
