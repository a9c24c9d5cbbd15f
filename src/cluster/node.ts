import { hostname } from "node:os";
import { RunError } from "../errors.ts";
import { availableMemory } from "../run/available_memory.ts";
import { VERSION } from "../version.ts";
import { Beacon } from "./beacon.ts";
import { connectPatiently } from "./connect.ts";
import { chooseWire } from "./open_wire.ts";
import { publicUrl } from "./options.ts";
import { type NodeRecord, patienceSeconds, type RunRecord } from "./records.ts";
import { describeForeign, type Reading, Registry } from "./registry.ts";
import { checkUnderRoots } from "./roots.ts";
import { type Host, Seat } from "./seat.ts";
import { PROTOCOL, randomId } from "./subjects.ts";
import type { IdleNode, NodeOptions } from "./types.ts";
import { Changes, messageOf } from "./waiting.ts";
import type { OpenWire } from "./wire.ts";

/** How long a node that is leaving waits for its run to take its last report. */
const FAREWELL_BEATS = 10;
const REFUSALS_KEPT = 16;

/** Offers this machine to one run after another, until the signal aborts. */
export async function serveNode(options: NodeOptions): Promise<void> {
  const { nats, signal, connectSeconds = 60 } = options;
  const connection = await connectPatiently(nats, connectSeconds, signal, options.log);
  if (!connection) return;
  try {
    const [registry, openWire] = [
      await Registry.open(connection),
      await chooseWire(connection, nats),
    ];
    await new Node(options, registry, openWire).serve();
  } finally {
    await connection.close();
  }
}

class Node {
  readonly #options: NodeOptions;
  readonly #registry: Registry;
  readonly #host: Host;
  readonly #name: string;
  readonly #beacon: Beacon<"node">;
  readonly #changes = new Changes();
  readonly #broken = new AbortController();
  #seat?: Seat;
  /** When the seat's run was last heard, on the beacon's clock. */
  #heardAt = 0;
  /** What the node is busy with; it outlasts a seat until the memory is free. */
  #label?: string;
  #refusals: NodeRecord["refusals"] = [];
  readonly #greeted = new Set<string>();
  #farewellBeats = 0;
  #left = false;

  constructor(options: NodeOptions, registry: Registry, openWire: OpenWire) {
    this.#options = options;
    this.#registry = registry;
    this.#name = options.name ?? `${hostname()}-${Deno.pid}`;
    this.#host = {
      id: randomId(),
      threads: options.threads,
      memory: options.memory ?? availableMemory(),
      openWire,
      signal: AbortSignal.any([options.signal, this.#broken.signal]),
      log: options.log,
      publish: () => this.#publish(),
    };
    this.#beacon = new Beacon(registry, "node", () => this.#record(), () => this.#onBeat());
  }

  async serve(): Promise<void> {
    const { connection } = this.#registry;
    const { signal, log } = this.#host;
    const where = publicUrl(this.#options.nats.url);
    this.#registry.watch("run", "*", (reading) => this.#onRun(reading));
    signal.addEventListener("abort", () => this.#publish());
    void connection.closed().then((cause) => {
      const why = cause ? `: ${cause.message}` : "";
      this.#broken.abort(new RunError(`the NATS server at ${where} shut this node out${why}`));
      this.#leaveSeat("the connection is closed");
    });
    await this.#registry.put("node", this.#record());
    log(`node ${this.#name} is ready on ${where}`);
    const idleWork = this.#options.idleWork?.(this.#lend())
      .catch((error) => log(`no more sweep members are drawn: ${messageOf(error)}`));
    while (!signal.aborted || this.#label !== undefined) await this.#changes.next();
    await idleWork;
    this.#left = true;
    await this.#beacon.close();
    if (!this.#options.signal.aborted) throw this.#broken.signal.reason;
  }

  #record(): NodeRecord {
    const { id, threads, memory, signal } = this.#host;
    const working = this.#label === undefined ? "idle" : "busy";
    return {
      protocol: PROTOCOL,
      version: VERSION,
      id,
      name: this.#name,
      group: this.#options.group,
      threads,
      memory,
      state: this.#left ? "left" : signal.aborted ? "leaving" : working,
      label: this.#label,
      seat: this.#seat?.state,
      refusals: this.#refusals,
    };
  }

  #publish(): void {
    if (!this.#left) this.#beacon.publish();
    this.#changes.notify();
  }

  #isIdle(): boolean {
    return this.#label === undefined && !this.#host.signal.aborted;
  }

  #setLabel(label: string | undefined): void {
    this.#label = label;
    this.#publish();
  }

  #onRun(reading: Reading<"run">): void {
    if ("foreign" in reading) {
      const { id, name } = reading.foreign;
      return this.#refuse(id, name, describeForeign(reading.foreign));
    }
    const run = reading.record;
    const listed = run.members.some(({ id }) => id === this.#host.id);
    if (this.#seat?.run.id === run.id) {
      this.#heardAt = this.#beacon.clock;
      if (run.state !== "waiting" && run.state !== "running") this.#leaveSeat(`it ${run.state}`);
      else if (!listed) this.#leaveSeat("it goes on without this node");
      else this.#seat.follow(run);
    } else if (run.state === "waiting" && run.group === this.#options.group) {
      this.#consider(run, listed);
    }
  }

  #consider(run: RunRecord, listed: boolean): void {
    if (this.#refusals.some((refusal) => refusal.run === run.id)) return;
    try {
      checkUnderRoots(run.location, this.#options.roots);
    } catch (error) {
      return this.#refuse(run.id, run.name, messageOf(error));
    }
    if (listed && this.#isIdle()) {
      this.#seat = new Seat(this.#host, run);
      this.#heardAt = this.#beacon.clock;
      this.#setLabel(`run ${run.name}`);
    } else if (!this.#greeted.has(run.id)) {
      // A new run need not wait a beat to learn of this node.
      this.#greeted.add(run.id);
      this.#publish();
    }
  }

  #refuse(run: string, name: string, reason: string): void {
    if (this.#refusals.some((refusal) => refusal.run === run)) return;
    this.#refusals = [{ run, reason }, ...this.#refusals].slice(0, REFUSALS_KEPT);
    this.#host.log(`refusing run ${name}: ${reason}`);
    this.#publish();
  }

  #onBeat(): void {
    this.#greeted.clear();
    if (!this.#seat) return;
    const { run, isComputing } = this.#seat;
    const { clock, outage } = this.#beacon;
    if (clock - this.#heardAt > run.timeoutSeconds) {
      this.#leaveSeat(`its run process has been silent for ${run.timeoutSeconds} s`);
    } else if (outage > patienceSeconds(run)) {
      this.#leaveSeat(`the NATS server has been away for ${patienceSeconds(run)} s`);
    } else if (this.#host.signal.aborted && !isComputing) {
      if (++this.#farewellBeats > FAREWELL_BEATS) this.#leaveSeat("this node is leaving");
    }
  }

  #leaveSeat(reason: string): void {
    const seat = this.#seat;
    if (!seat) return;
    this.#seat = undefined;
    void seat.abandon(reason).then(() => {
      this.#host.log(`free of run ${seat.run.name}: ${reason}`);
      this.#setLabel(undefined);
    });
  }

  #lend(): IdleNode {
    const { threads, memory, signal, log } = this.#host;
    return {
      connection: this.#registry.connection,
      name: this.#name,
      threads,
      memory,
      signal,
      log,
      checkOutput: (location) => Promise.try(() => checkUnderRoots(location, this.#options.roots)),
      isIdle: () => this.#isIdle(),
      claim: (label) => {
        if (!this.#isIdle()) return undefined;
        this.#setLabel(label);
        return () => this.#setLabel(undefined);
      },
    };
  }
}
