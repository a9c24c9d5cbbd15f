import type { IdleNode } from "../cluster/node/types.ts";
import { messageOf, within } from "../cluster/waiting.ts";
import { InputError } from "../errors.ts";
import { openBackend } from "../store/location.ts";
import { memberLocation, readManifest } from "../store/sweep_manifest.ts";
import type { Need } from "./queue.ts";

/** How long a node trusts what it has found out about a sweep's store. */
const TRUST_MS = 30_000;
const STORE_ANSWER_MS = 30_000;

/** Decides which sweeps a node will run. */
export class Admission {
  /** Why each store is of no use, if it is not. A look that hangs is never begun twice. */
  readonly #storeFaults = new Map<string, { fault: Promise<string | undefined>; until: number }>();

  constructor(private readonly node: IdleNode) {}

  /** Why the node will not run the members of a sweep, if it will not. */
  async refusal({ sweep, memory }: Need, member?: string): Promise<string | undefined> {
    try {
      await this.node.checkOutput(sweep);
      if (member !== undefined) await this.node.checkOutput(memberLocation(sweep, member));
      if (memory > this.node.memory) {
        const [needed, offered] = [memory, this.node.memory].map((bytes) => Math.ceil(bytes / 1e6));
        throw new InputError(`a member needs ${needed} MB, and the node offers ${offered} MB`);
      }
      const answer = await within(STORE_ANSWER_MS, Promise.all([this.#storeFault(sweep)]));
      return answer ? answer[0]?.slice(0, 4000) : `${sweep} does not answer`;
    } catch (error) {
      return messageOf(error).slice(0, 4000);
    }
  }

  /** Leaves a sweep to the other nodes for a while. */
  suspend(sweep: string, reason: string, seconds: number): void {
    const until = performance.now() + 1000 * seconds;
    this.#storeFaults.set(sweep, { fault: Promise.resolve(reason), until });
  }

  #storeFault(sweep: string): Promise<string | undefined> {
    for (const [location, { until }] of this.#storeFaults) {
      if (performance.now() > until) this.#storeFaults.delete(location);
    }
    const known = this.#storeFaults.get(sweep);
    if (known) return known.fault;
    const look = { fault: findStoreFault(sweep), until: Infinity };
    this.#storeFaults.set(sweep, look);
    void look.fault.then((fault) => look.until = fault ? 0 : performance.now() + TRUST_MS);
    return look.fault;
  }
}

async function findStoreFault(sweep: string): Promise<string | undefined> {
  try {
    if (await readManifest(await openBackend(sweep))) return undefined;
    return `it does not see ${sweep}; use a shared file system or an s3:// store`;
  } catch (error) {
    return messageOf(error);
  }
}
