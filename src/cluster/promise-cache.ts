/** An LRU cache in which all callers for a key share one load. A failed load is not kept. */
export class PromiseCache<V> {
  private readonly entries = new Map<string, Promise<V>>();
  private newest: string | undefined;

  constructor(private readonly capacity: number) {}

  get(key: string, load: () => Promise<V>): Promise<V> {
    let entry = this.entries.get(key);
    if (entry) {
      if (key === this.newest) return entry;
      this.entries.delete(key);
    } else {
      const loading = (entry = load());
      loading.catch(() => this.evict(key, loading));
      if (this.entries.size >= this.capacity) this.entries.delete(this.entries.keys().next().value!);
    }
    this.entries.set((this.newest = key), entry);
    return entry;
  }

  /** Does nothing if someone else has replaced the entry already. */
  evict(key: string, entry: Promise<V>): void {
    if (this.entries.get(key) === entry) this.entries.delete(key);
  }

  clear(): void {
    this.entries.clear();
  }
}
