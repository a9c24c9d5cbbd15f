import type { NatsConnection, Subscription } from "@nats-io/transport-node";
import { decode } from "../cluster/transport/decode.ts";
import {
  type Call,
  CALL_INTERVAL_MS,
  CALL_SUBJECT,
  News,
  newsSubject,
  type Work,
} from "./queue.ts";

interface Refused {
  news: Subscription;
  /** When a node last offered to run the sweep, and when this one last asked. */
  offeredAt: number;
  askedAt: number;
}

/** Beyond its --wait, so that a command that still follows the sweep ends it first, and says why. */
const MARGIN_MS = 10_000;
/** After a longer pause between two calls, offers may have gone unheard. */
const FORGET_MS = 60_000;

/** Finds the sweeps that no node will run, and whose command is no longer there to withdraw them. */
export class AbandonedSweeps {
  readonly #refused = new Map<string, Refused>();

  constructor(private readonly connection: NatsConnection) {}

  /** For a member that this node refuses. It asks the others, and judges by their past answers. */
  includes({ sweep, memory, waitSeconds }: Work): boolean {
    const now = performance.now();
    for (const [location, { news, askedAt }] of this.#refused) {
      if (now - askedAt < FORGET_MS) continue;
      news.unsubscribe();
      this.#refused.delete(location);
    }
    const refused = this.#refused.get(sweep) ?? this.#listen(sweep);
    if (now - refused.askedAt > CALL_INTERVAL_MS) {
      refused.askedAt = now;
      const call: Call = { sweep, memory, stop: false };
      this.connection.publish(CALL_SUBJECT, JSON.stringify(call));
    }
    return now - refused.offeredAt > 1000 * waitSeconds + MARGIN_MS;
  }

  #listen(sweep: string): Refused {
    const news = this.connection.subscribe(newsSubject(sweep), {
      callback(error, message) {
        const heard = error ? undefined : decode(News, message.data);
        if (heard && !("refusal" in heard)) refused.offeredAt = performance.now();
      },
    });
    const refused = { news, offeredAt: performance.now(), askedAt: performance.now() };
    this.#refused.set(sweep, refused);
    return refused;
  }
}
