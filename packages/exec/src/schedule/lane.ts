import type { Cancellation } from './cancellation.ts';

/** A query, as a queue sees it. */
export interface Entrant {
  readonly cancellation: Cancellation;
  /** Whether it is waiting for its consumer. */
  readonly isPaused: boolean;
  /** A number that changes while it gets on. */
  readonly activity: number;
}

interface Place {
  readonly weight: number;
  activity: number;
  idleReviews: number;
}

const REVIEW_MS = 25;
/** After a second without activity a query may be waiting for a plugin, or for a query that is queued behind it. */
const IDLE_REVIEWS = 40;

/**
 * Admits queries in their order of arrival, while their weights add up to at most 1. One that waits for something
 * other than the engine loses its place and runs on uncounted, so that it blocks nobody.
 */
export class Lane {
  readonly #admitted = new Map<Entrant, Place>();
  readonly #waiting = new Map<Entrant, { readonly weight: number; admit(): void }>();
  #load = 0;
  #reviews: NodeJS.Timeout | undefined;

  /** Gives a promise if the query must wait, which resolves also if it is cancelled. */
  enter(entrant: Entrant, weight: number): Promise<void> | undefined {
    if (this.#waiting.size === 0 && this.#admit(entrant, weight)) return undefined;
    this.#reviews ??= setInterval(() => this.#review(), REVIEW_MS).unref();
    return new Promise((admit) => {
      this.#waiting.set(entrant, { weight, admit });
      entrant.cancellation.watch(admit);
    });
  }

  leave(entrant: Entrant): void {
    this.#load -= this.#admitted.get(entrant)?.weight ?? 0;
    this.#admitted.delete(entrant);
    this.#waiting.delete(entrant);
    for (const [next, { weight, admit }] of this.#waiting) {
      if (!this.#admit(next, weight)) return;
      this.#waiting.delete(next);
      admit();
    }
  }

  #admit(entrant: Entrant, weight: number): boolean {
    if (this.#admitted.size === 0) this.#load = 0;
    else if (this.#load + weight > 1) return false;
    this.#load += weight;
    this.#admitted.set(entrant, { weight, activity: Number.NaN, idleReviews: 0 });
    return true;
  }

  #review(): void {
    for (const [entrant, place] of [...this.#admitted]) {
      const { activity, isPaused } = entrant;
      place.idleReviews = activity === place.activity ? place.idleReviews + 1 : 0;
      place.activity = activity;
      if (isPaused || place.idleReviews >= IDLE_REVIEWS) this.leave(entrant);
    }
    if (this.#waiting.size === 0) this.#reviews = void clearInterval(this.#reviews);
  }
}

/** Resolves once `hasRoom`, or the entrant is cancelled, or the queries that take up the room have all ceased to get on. */
export function waitForRoom(entrant: Entrant, hasRoom: () => boolean, others: () => Entrant[]): Promise<void> {
  let [activity, idleReviews] = [Number.NaN, 0];
  return new Promise((resolve) => {
    const reviews = setInterval(() => {
      const now = others().reduce((sum, other) => sum + other.activity, 0);
      [activity, idleReviews] = [now, now === activity ? idleReviews + 1 : 0];
      if (!hasRoom() && !entrant.cancellation.isCancelled && idleReviews < IDLE_REVIEWS) return;
      clearInterval(reviews);
      resolve();
    }, REVIEW_MS).unref();
  });
}
