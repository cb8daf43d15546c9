/** An environment variable. One that is blank counts as not set. */
export function variable(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}
