const MAX_ENTRIES = 10_000;

/** Forgets what was set longest ago, so that callers who choose the keys cannot fill memory. */
export class RecentMap<Value> extends Map<string, Value> {
  override set(key: string, value: Value): this {
    this.delete(key);
    if (this.size === MAX_ENTRIES) this.delete(this.keys().next().value ?? "");
    return super.set(key, value);
  }
}
