import { stem } from "./terms.js";

const IRREGULAR = `begin began begun,break broke broken,bring brought,build built,buy bought,catch caught,child children,
  choose chose chosen,come came,die died death dead dying,draw drew drawn,drive drove driven,eat ate eaten,fall fell fallen,
  feel felt,fight fought,find found,flee fled,fly flew flown,give gave,go went gone goes,grow grew grown growth,hear heard,
  hide hid hidden,hold held,keep kept,know knew known,lead led,leave left,lose lost loss,man men,mean meant,meet met,
  pay paid payment,people person,rise rose risen,run ran,see saw seen,seek sought,sell sold sale,send sent,shoot shot,
  show shown,sing sang sung singer,speak spoke spoken,spend spent,stand stood,steal stole stolen,strike struck,
  teach taught teacher,tell told,think thought,throw threw thrown,wear wore worn,win won winner,
  woman women,write wrote written writer,birth born,marry marriage,act actor actress,direct director,produce producer`;

const BASE_FORMS = new Map(
  IRREGULAR.split(",").flatMap((line) => {
    const forms = line.trim().split(" ");
    return forms.map((form): [string, string] => [form, forms[0] ?? form]);
  }),
);

/** The stem of a folded English word, the same for "wrote" as for "writes". */
export function englishStem(word: string): string {
  return stem(BASE_FORMS.get(word) ?? word, "english");
}

/** Stemmed on first use, so that importing a word list does not load the stemmer. */
export function lazyStems(words: string): () => Set<string> {
  let stemmed: Set<string> | undefined;
  return () => {
    stemmed ??= new Set(words.split(/\s+/).map((word) => stem(word, "english")));
    return stemmed;
  };
}
