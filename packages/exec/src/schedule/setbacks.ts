/** A query that still finds no room after so many waits is up against memory that will not come free. */
const MAX_CROWDINGS = 5;

/** What has befallen a statement's attempts that other queries may be to blame for. It decides how the next is run. */
export class Setbacks {
  /** Set once a worker has died under it. It then gets a worker to itself, so a second death is its own doing. */
  isolated = false;
  /** How often memory that others held was lacking. It then waits until most is free, and no long query runs. */
  crowdings = 0;
  #curable = false;

  note(setback: 'lost worker' | 'crowded'): void {
    if (setback === 'crowded') {
      this.#curable = ++this.crowdings <= MAX_CROWDINGS;
    } else {
      this.#curable = !this.isolated;
      this.isolated = true;
    }
  }

  /** Whether the attempt that has just failed deserves another. */
  takeRetry(): boolean {
    const curable = this.#curable;
    this.#curable = false;
    return curable;
  }
}
