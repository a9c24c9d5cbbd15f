import type { Activity } from "../membership/records.ts";
import type { TimeLimits } from "../membership/time_limits.ts";

/**
 * When one node last got further, on the clock of the run's heartbeat. A step may take any time,
 * so steps are not what is counted.
 */
export class ProgressClock {
  /** When it last moved bytes over its link, or ended an operation on a store. */
  advancedAt: number;
  /** The same, or when it last computed. */
  workedAt: number;
  /** The same, or when it last waited for another node. */
  #excusedAt: number;
  #storeAnsweredAt: number;
  #activity?: Activity;

  constructor(now: number) {
    this.advancedAt =
      this.workedAt =
      this.#excusedAt =
      this.#storeAnsweredAt =
        now;
  }

  /** A node without an activity has nothing to do. */
  hear(activity: Activity | undefined, now: number): void {
    const changed = (key: keyof Activity): boolean => activity?.[key] !== this.#activity?.[key];
    if (changed("linkEvents") || changed("storeOperations")) this.advancedAt = this.workedAt = now;
    if (changed("computingBeats")) this.workedAt = now;
    if (!activity || activity.awaitsPeer || this.workedAt === now) this.#excusedAt = now;
    if (!activity?.awaitsStore || changed("awaitsStore") || changed("storeOperations")) {
      this.#storeAnsweredAt = now;
    }
    this.#activity = activity;
  }

  /** How the node is stuck, if it is. */
  stall(now: number, { store, standstill }: TimeLimits): string | undefined {
    const operation = this.#activity?.awaitsStore;
    if (operation && now - this.#storeAnsweredAt > store) {
      return `has waited ${store} s to ${operation}`;
    }
    return now - this.#excusedAt > standstill ? `has done nothing for ${standstill} s` : undefined;
  }
}
