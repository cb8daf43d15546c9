export const DEFAULT_DATABASE = "./.fourfold";
export const DEFAULT_SCHEMA = "fourfold";

export function isServerUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** What looks like a connection string is never taken for a folder, whose name would then show the password. */
export function isFolder(location: string): boolean {
  return location !== "memory" && !/^[a-z][a-z0-9+.-]+:\/|\b(host|dbname|password)=/i.test(location);
}
