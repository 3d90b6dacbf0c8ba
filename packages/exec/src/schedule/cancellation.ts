/** What an AbortSignal does for a query. One of those takes as long to make and abort as a small operator takes to run. */
export class Cancellation {
  readonly #listeners = new Set<() => void>();
  isCancelled = false;
  reason: unknown;

  /** Only the first reason counts. */
  cancel(reason: unknown): void {
    if (this.isCancelled) return;
    this.isCancelled = true;
    this.reason = reason;
    for (const listener of this.#listeners) listener();
  }

  throwIfCancelled(): void {
    if (this.isCancelled) throw this.reason;
  }

  /** Calls back when it is cancelled, at once if it has been. Gives the function that ends the watch. */
  watch(listener: () => void): () => void {
    if (this.isCancelled) listener();
    else this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Rejects as soon as it is cancelled, even if a plugin never answers. */
  race<Value>(work: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject).finally(this.watch(() => reject(this.reason)));
    });
  }
}
