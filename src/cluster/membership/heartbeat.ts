import type { Subscription } from "@nats-io/transport-node";
import type { Kind, Records, Registry } from "./registry.ts";
import { within } from "../waiting.ts";

const BEAT_MILLISECONDS = 1000;

/** Keeps one record fresh in the registry, and tells from its echo whether the server is there. */
export class Heartbeat<K extends Kind> {
  /**
   * Seconds for which this process could hear the others. Their silence is measured on this
   * clock, so that nobody is blamed for a server that was away, or for our own freeze.
   */
  clock = 0;
  /** Seconds for which the server has been away. */
  outage = 0;
  readonly #put: () => Promise<void>;
  readonly #echoes: Subscription;
  readonly #timer: ReturnType<typeof setInterval>;
  #echoed = false;

  constructor(registry: Registry, kind: K, record: () => Records[K], onBeat: () => void) {
    this.#put = () => registry.put(kind, record());
    this.#echoes = registry.watch(kind, record().id, () => this.#echoed = true);
    this.#timer = setInterval(() => {
      if (this.#echoed) this.clock++;
      this.outage = this.#echoed ? 0 : this.outage + 1;
      this.#echoed = false;
      onBeat();
      this.publish();
    }, BEAT_MILLISECONDS);
  }

  /** Writes the record now. */
  publish(): void {
    void this.#put();
  }

  /** Writes the record a last time. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#echoes.unsubscribe();
    await within(2 * BEAT_MILLISECONDS, this.#put());
  }
}
