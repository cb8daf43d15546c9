import { ACTION_SYNONYMS } from "../synonyms.js";
import { wordSet } from "../words.js";

// The classes of word by which a request is read with no model.

export const QUESTION_WORDS = wordSet("what which who whom whose when where why how whether");
export const AUXILIARIES = wordSet(
  "am is are was were do does did has have had can could may might must shall should will would",
);
export const SUBJECTS = wordSet("i you we he she they it there someone anyone somebody anybody");
export const DETERMINERS = wordSet(
  "a an the this that these those my our your his her their its all every each any some both another",
);
export const OBJECT_PRONOUNS = wordSet("me us him her them it everything everyone");
export const PREPOSITIONS = wordSet(
  "of for to from in on at by with about into onto over under up down out off back as via per through",
);
export const CONDITIONS = wordSet(
  "if unless when whenever once until till provided providing assuming except only after before later tomorrow",
);
export const FILLERS = wordSet(`
  please pls plz thx kindly hi hello hey ok okay yes yeah sure well oh thanks great good perfect excellent now just also
  then next first firstly finally lastly additionally furthermore afterwards afterward subsequently meanwhile actually
  quickly immediately urgently simply promptly possibly really and but so or plus alright instead again
`);

/** Words that can stand beside a noun without changing what is asked for. */
export const MODIFIERS = wordSet(
  "new full last latest recent current entire whole number id no asap today right straight away thank workflow",
);
/** For whom things are done. */
export const PARTIES = wordSet("customer client buyer");

/** After a word such as "refund", these make the name of a topic, not an order: "refund policy". */
export const TOPICS = wordSet(`
  policy policies procedure procedures process rule rules guideline guidelines terms conditions window period deadline
  limit limits fee fees cost costs rate rates status history eligibility requirements options instructions steps guide
  faq info information time times timeline form criteria question questions request requests update details amount example
`);

/** Verbs that ask for words in return, and change nothing. */
export const TELLING_VERBS = wordSet(`
  explain describe define summarize summarise clarify know understand learn hear wonder name compare contrast discuss
  analyze analyse evaluate assess critique argue convince suggest recommend propose brainstorm invent imagine think
  consider decide solve prove estimate outline compose rewrite rephrase translate spell say repeat quote teach advise
  simulate
`);

/** Verbs that may only look, or only produce text. What follows them decides. */
export const NEUTRAL_VERBS = wordSet(`
  tell show list give get find look lookup search check see view display read fetch retrieve provide identify locate
  determine calculate compute count verify confirm review inspect examine track write draft generate design plan help
  let have take go come work bring pull gather obtain
`);

/** Verbs that leave the action to their object: "issue a refund". */
export const LIGHT_VERBS = wordSet(`
  give get have make do issue process perform run start initiate begin request arrange handle grant send put provide
  receive execute trigger proceed complete submit
`);

export const ACTING_VERBS = wordSet(`
  ${ACTION_SYNONYMS.flat()
    .filter((word) => !/(?:ment|tion|booking)$/.test(word))
    .join(" ")}
  accept append apply archive arrange ask assign attach back backup ban build call charge checkout claim clean clear clone
  comment commit compile complete compress configure connect contact convert copy credit deliver deposit disconnect
  dislike dispatch do download downgrade downvote duplicate empty engage enrol enroll ensure enter escalate execute
  export extend extract fill finalize finish fix flag follow fork format fund grant handle hide hold import insert
  install investigate invite invoice issue join label leave like link load login mark merge migrate monitor mute
  navigate offboard onboard organize organise patch pause perform pick pin ping place play post prepare press print
  proceed process promote provision publish push put rate reassign rebook rebuild reconcile record redeem refill
  refresh remind rename renew reopen reorder repair reply report repost request rerun reschedule reset resize restock
  restore resume retry return retweet revert reverse revoke roll rollback rotate run save scale scan select sell setup
  share ship shut sign sort stack star store submit subscribe sync tag test top transform trigger turn tweet unassign
  undo uninstall unstack unsubscribe upgrade upload upvote use validate visit withdraw
`);

/** Verbs that as often begin a search by keywords: "transfer pricing", "release notes". */
export const ALSO_NOUNS = wordSet(`
  refund return order transfer exchange release leave credit deposit charge invoice report record process change update
  email mail message text file log book schedule purchase pay issue claim contact export import test store share stock
  sign ship rate post plan design review check search list work help use upgrade repair print place pin login label
  fund format comment call backup archive alert block lock switch start end increase download upload request hold reset
`);

const FUNCTION_WORDS = new Set([
  ...[QUESTION_WORDS, AUXILIARIES, SUBJECTS, DETERMINERS, OBJECT_PRONOUNS, PREPOSITIONS, FILLERS].flatMap((set) => [
    ...set,
  ]),
  ...wordSet("be been being not no if than want need like mine here very"),
]);

export function isContentWord(word: string): boolean {
  return /^\p{L}/u.test(word) && !FUNCTION_WORDS.has(word);
}
