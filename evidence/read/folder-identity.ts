import { lstat } from "node:fs/promises";
import { dirname, join, sep } from "node:path";

/** The folder that holds a file or a folder, with a separator at its end. */
export function parentOf(path: string): string {
  return join(dirname(path), sep);
}

export function isInside(path: string, folders: string[]): boolean {
  return folders.some((folder) => path.startsWith(folder));
}

/**
 * What a rename leaves the same, for the named folders and those inside them that lead to a file. An inode's number is
 * used again after a deletion, so it counts only with the time of its birth, which some file systems do not keep.
 */
export async function identitiesOf(named: string[], origins: string[]): Promise<Map<string, string>> {
  const folders = new Set(named);
  for (const origin of origins.filter((each) => isInside(each, named))) {
    for (let folder = parentOf(origin); !folders.has(folder); folder = parentOf(folder)) folders.add(folder);
  }
  const identities = new Map<string, string>();
  for (const folder of [...folders].sort()) {
    const stats = await lstat(folder, { bigint: true }).catch(() => undefined);
    if (stats?.ino && stats.birthtimeNs) identities.set(folder, `${stats.ino}:${stats.birthtimeNs}`);
  }
  return identities;
}

/** True only where the file system says so. A link that was left in a folder's place is not that folder. */
export function folderHasGone(folder: string): Promise<boolean> {
  return lstat(folder.slice(0, -1) || folder).then(
    (stats) => !stats.isDirectory(),
    (error: NodeJS.ErrnoException) => error.code === "ENOENT" || error.code === "ENOTDIR",
  );
}
