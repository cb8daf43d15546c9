import { basename } from "node:path";
import { canonicalJson } from "../../core/json.js";
import { storedLabels } from "../../core/labels.js";
import type { Corpus } from "../corpus/corpus.js";
import type { DocumentEntry, DocumentInput } from "../document.js";
import { type FoundFile, UPLOAD } from "./find-files.js";
import { folderHasGone, identitiesOf, isInside, parentOf } from "./folder-identity.js";
import { retire } from "./store-files.js";

/** What one ingest has found, and was told. */
export interface Arrival extends Pick<DocumentInput, "roles" | "labels"> {
  corpus: Corpus;
  folders: string[];
  files: FoundFile[];
  /** The texts of a file's documents; none if it cannot be read. */
  read(file: FoundFile): Promise<string[]>;
  warn(source: string, message: string): void;
}

interface Move {
  from: string;
  to: string;
}

/** So many files of one name are enough to suggest where they went, and so many suggestions are looked into. */
const MAX_NAMESAKES = 20;
const MAX_SUGGESTIONS = 100;

/**
 * Gives the documents of folders that have moved their new origins, so that they keep their ids and versions, and
 * their roles unless the destination has its own. It returns the roles for each origin that stands in the place of a
 * restricted file that stayed behind.
 */
export async function followMoves(arrival: Arrival): Promise<Map<string, string[]>> {
  const { corpus, folders, files } = arrival;
  const roles = new Map<string, string[]>();
  if (folders.length === 0) return roles;
  /** Returns the documents that did not move. */
  const follow = async (move: Move, only?: string[]): Promise<DocumentEntry[]> => {
    const before = await searchable(corpus, move.from);
    const imposed = await corpus.folders.move(move.from, move.to, only);
    const isChanged = ({ origin, roles: old = [] }: DocumentEntry): boolean =>
      canonicalJson(imposed.get(movedPath(origin, move)) ?? old) !== canonicalJson(old);
    if (!arrival.roles && before.some(isChanged)) arrival.warn(move.to, rolesChanged(move));
    const left = await searchable(corpus, move.from);
    for (const each of left) {
      const origin = movedPath(each.origin, move);
      if (each.roles) roles.set(origin, imposed.get(origin) ?? each.roles);
    }
    return left;
  };

  const origins = files.map(({ origin }) => origin);
  const identities = await identitiesOf(folders, origins);
  const paths = new Map([...identities].map(([folder, identity]) => [identity, folder]));
  const made: Move[] = [];
  const known = [...(await corpus.folders.identifiedAs([...paths.keys()]))];
  const depth = (identity: string): number => paths.get(identity)?.length ?? 0;
  for (const [old, identity] of known.sort(([, a], [, b]) => depth(a) - depth(b))) {
    // A folder comes before those now inside it, which have moved with it or must find its roles in place.
    const from = made.reduce((path, move) => (path.startsWith(move.from) ? movedPath(path, move) : path), old);
    const to = paths.get(identity);
    if (!to || to === from || !(await folderHasGone(from))) continue;
    await retire(corpus, await follow({ from, to }));
    made.push({ from, to });
  }
  await corpus.folders.setIdentities(identities);

  // A copy whose original has gone is known by its texts alone. Two folders may share most of theirs, so nothing that
  // differs is replaced or retired on that evidence.
  for (const move of await suggestedMoves(arrival)) {
    const same = await sameFiles(arrival, move);
    const left = same ? await follow(move, same) : [];
    if (left.length > 0) arrival.warn(move.to, leftBehind(move, left));
  }
  return roles;
}

/** Where a new file's path ends as that of a file in a folder that has gone. The move with most such files is first. */
async function suggestedMoves({ corpus, folders, files }: Arrival): Promise<Move[]> {
  const inside = files.map(({ origin }) => origin).filter((origin) => isInside(origin, folders));
  const known = await corpus.readFiles.under(folders);
  const fresh = inside.filter((origin) => !known.has(origin));
  if (fresh.length === 0) return [];

  const gone = new Map<string, boolean>();
  const hasGone = async (folder: string): Promise<boolean> =>
    gone.get(folder) ?? gone.set(folder, await folderHasGone(folder)).get(folder) ?? false;
  const lost = new Map<string, Set<string>>();
  for (const { origin, removed } of await corpus.entries({ fileNames: fresh.map((each) => basename(each)) })) {
    if (removed || !origin || origin.startsWith(UPLOAD) || !(await hasGone(parentOf(origin)))) continue;
    const namesakes = lost.get(basename(origin)) ?? new Set();
    if (namesakes.size < MAX_NAMESAKES) lost.set(basename(origin), namesakes.add(origin));
  }

  const moves = new Map<string, Move & { files: number }>();
  for (const origin of fresh) {
    for (const old of lost.get(basename(origin)) ?? []) {
      let [from, to] = [parentOf(old), parentOf(origin)];
      while (basename(from) === basename(to) && isInside(parentOf(to), folders) && (await hasGone(parentOf(from)))) {
        [from, to] = [parentOf(from), parentOf(to)];
      }
      const key = `${from}\0${to}`;
      moves.set(key, { from, to, files: (moves.get(key)?.files ?? 0) + 1 });
    }
  }
  return [...moves.values()].sort((a, b) => b.files - a.files).slice(0, MAX_SUGGESTIONS);
}

/** The old origins of the files that read the same in both folders, if they are most of each. */
async function sameFiles(arrival: Arrival, move: Move): Promise<string[] | undefined> {
  const { corpus, files, read } = arrival;
  const entries = await searchable(corpus, move.from);
  if (entries.some((entry) => isForOthers(entry, arrival))) return undefined;
  const old = new Map<string, string[]>();
  for (const { id, origin = "" } of entries) old.get(origin)?.push(id) ?? old.set(origin, [id]);
  const there = new Map(files.filter(({ origin }) => origin.startsWith(move.to)).map((file) => [file.origin, file]));
  const known = new Set((await corpus.entries({ under: move.to })).map(({ origin }) => origin));
  const isMost = ({ length }: unknown[]): boolean => 2 * length > Math.max(old.size, there.size);

  const pairs = [...old].flatMap(([origin, ids]) => {
    const file = there.get(movedPath(origin, move));
    return file && !known.has(file.origin) ? [{ origin, ids, file }] : [];
  });
  const same: string[] = [];
  for (const { origin, ids, file } of isMost(pairs) ? pairs : []) {
    const stored: (string | undefined)[] = [];
    for (const id of ids) stored.push((await corpus.document(id))?.text);
    const texts = (await read(file)).sort();
    if (texts.length === ids.length && stored.sort().every((text, index) => text === texts[index])) same.push(origin);
  }
  return isMost(same) ? same : undefined;
}

/** Folders that are ingested for other readers, or under other labels, are not one, however alike they are. */
function isForOthers(entry: DocumentEntry, { roles, labels = {} }: Arrival): boolean {
  const differ = (old: unknown, given: unknown): boolean =>
    old !== undefined && given !== undefined && canonicalJson(old) !== canonicalJson(given);
  return (
    differ(entry.roles, roles && [...new Set(roles)].sort()) ||
    Object.entries(storedLabels(labels) ?? {}).some(([name, value]) => differ(entry.labels?.[name], value))
  );
}

async function searchable(corpus: Corpus, under: string): Promise<DocumentEntry[]> {
  return (await corpus.entries({ under })).filter(({ removed }) => !removed);
}

function movedPath(origin: string | undefined, { from, to }: Move): string {
  return to + origin?.slice(from.length);
}

function rolesChanged({ from, to }: Move): string {
  return (
    `${from} has moved to ${to}, where other roles apply. Its documents now have those, unless they name their own. ` +
    "To give them others, ingest that folder with `roles`."
  );
}

function leftBehind({ from, to }: Move, left: DocumentEntry[]): string {
  const ids = left.slice(0, 5).map(({ id }) => id);
  return (
    `${to} holds most of the files of ${from}, which has gone. Documents that differ or are missing were kept: ` +
    `${ids.join(", ")}${left.length > ids.length ? ` and ${left.length - ids.length} more` : ""}. If it is the same ` +
    "folder, remove them with `fourfold documents remove ID`, or all at once by ingesting an empty folder at the old path."
  );
}
