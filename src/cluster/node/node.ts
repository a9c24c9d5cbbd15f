import { hostname } from "node:os";
import { RunError } from "../../errors.ts";
import { availableMemory } from "../../run/available_memory.ts";
import { VERSION } from "../../version.ts";
import { Heartbeat } from "../membership/heartbeat.ts";
import { connectPatiently, disconnect } from "../transport/connect.ts";
import { chooseWire } from "../transport/open_wire.ts";
import { publicUrl } from "../transport/nats_options.ts";
import { type NodeRecord, type RunRecord } from "../membership/records.ts";
import { describeForeign, type Reading, Registry } from "../membership/registry.ts";
import { checkUnderRoots } from "./roots.ts";
import { Assignment, type NodeContext } from "./assignment.ts";
import { PROTOCOL, randomId } from "../protocol.ts";
import type { IdleNode, ServeOptions } from "./types.ts";
import { timeLimits } from "../membership/time_limits.ts";
import { Changes, messageOf, pause, within } from "../waiting.ts";
import type { OpenWire } from "../transport/wire.ts";

/** How long a leaving node waits for its run to take its last report, or for dropped work to end. */
const LAST_REPORT_BEATS = 10;
const READY_MILLISECONDS = 3000;
const REFUSALS_KEPT = 16;

/** Offers this machine to one run after another, until the signal aborts. */
export async function serveNode(options: ServeOptions): Promise<void> {
  const { nats, signal, connectSeconds = 60 } = options;
  const connection = await connectPatiently(nats, connectSeconds, signal, options.log);
  if (!connection) return;
  try {
    const [registry, openWire] = [
      await Registry.open(connection),
      await chooseWire(connection, nats),
    ];
    await new NodeService(options, registry, openWire).serve();
  } finally {
    await disconnect(connection);
  }
}

class NodeService {
  readonly #options: ServeOptions;
  readonly #registry: Registry;
  readonly #node: NodeContext;
  readonly #name: string;
  readonly #heartbeat: Heartbeat<"node">;
  readonly #changes = new Changes();
  readonly #broken = new AbortController();
  #assignment?: Assignment;
  /** An assignment that the node has left, until its work has ended. A hung store delays that. */
  #dropped?: Assignment;
  /** When the assignment's run was last heard, on the heartbeat's clock. */
  #heardAt = 0;
  /** What the node is busy with; it outlasts an assignment until the memory is free. */
  #label?: string;
  #refusals: NodeRecord["refusals"] = [];
  readonly #greeted = new Set<string>();
  #leavingBeats = 0;
  #left = false;

  constructor(options: ServeOptions, registry: Registry, openWire: OpenWire) {
    this.#options = options;
    this.#registry = registry;
    this.#name = options.name ?? `${hostname()}-${Deno.pid}`;
    this.#node = {
      id: randomId(),
      threads: options.threads,
      memory: options.memory ?? availableMemory(),
      roots: options.roots,
      openWire,
      signal: AbortSignal.any([options.signal, this.#broken.signal]),
      log: options.log,
      publish: () => this.#publish(),
    };
    this.#heartbeat = new Heartbeat(registry, "node", () => this.#record(), () => this.#onBeat());
  }

  async serve(): Promise<void> {
    const { signal, log } = this.#node;
    const where = publicUrl(this.#options.nats.url);
    this.#registry.watch("run", "*", (reading) => this.#onRun(reading));
    signal.addEventListener("abort", () => this.#publish());
    void this.#registry.closed.then((cause) => {
      const why = cause ? `: ${cause.message}` : "";
      this.#broken.abort(new RunError(`the NATS server at ${where} shut this node out${why}`));
      this.#leaveRun("the connection is closed");
    });
    await within(READY_MILLISECONDS, this.#registry.put("node", this.#record()));
    // A server that forbids the record has said so by now.
    await pause(0);
    if (!signal.aborted) log(`node ${this.#name} is ready on ${where}`);
    const idleWork = this.#options.idleWork?.(this.#lend())
      .catch((error) => log(`no more sweep members are drawn: ${messageOf(error)}`));
    while (!signal.aborted || this.#label !== undefined) await this.#changes.next();
    await idleWork;
    this.#left = true;
    await this.#heartbeat.close();
    if (!this.#options.signal.aborted) throw this.#broken.signal.reason;
  }

  #record(): NodeRecord {
    const { id, threads, memory, signal } = this.#node;
    const working = this.#label === undefined ? "idle" : "busy";
    const stuckOn = this.#dropped?.activity?.awaitsStore;
    return {
      protocol: PROTOCOL,
      version: VERSION,
      id,
      name: this.#name,
      group: this.#options.group,
      threads,
      memory,
      state: this.#left ? "left" : signal.aborted ? "leaving" : working,
      label: stuckOn ? `waiting to ${stuckOn}` : this.#label,
      assignment: this.#assignment?.state,
      activity: this.#assignment?.activity,
      refusals: this.#refusals,
    };
  }

  #publish(): void {
    if (!this.#left) this.#heartbeat.publish();
    this.#changes.notify();
  }

  #isIdle(): boolean {
    return this.#label === undefined && !this.#node.signal.aborted;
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
    const listed = run.ranks.some(({ id }) => id === this.#node.id);
    if (this.#assignment?.run.id === run.id) {
      this.#heardAt = this.#heartbeat.clock;
      if (run.state !== "waiting" && run.state !== "running") this.#leaveRun(`it ${run.state}`);
      else if (!listed) this.#leaveRun("it goes on without this node");
      else this.#assignment.follow(run);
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
      this.#assignment = new Assignment(this.#node, run);
      this.#heardAt = this.#heartbeat.clock;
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
    this.#node.log(`refusing run ${name}: ${reason}`);
    this.#publish();
  }

  #onBeat(): void {
    this.#greeted.clear();
    const isLeaving = this.#node.signal.aborted;
    if (this.#dropped && isLeaving && ++this.#leavingBeats > LAST_REPORT_BEATS) {
      this.#setLabel(undefined);
    }
    if (!this.#assignment) return;
    this.#assignment.onBeat();
    const { run, isComputing } = this.#assignment;
    const limits = timeLimits(run.timeoutSeconds);
    const { clock, outage } = this.#heartbeat;
    if (clock - this.#heardAt > limits.silence) {
      this.#leaveRun(`its run process has been silent for ${limits.silence} s`);
    } else if (outage > limits.outage) {
      this.#leaveRun(`the NATS server has been away for ${limits.outage} s`);
    } else if (isLeaving && !isComputing && ++this.#leavingBeats > LAST_REPORT_BEATS) {
      this.#leaveRun("this node is leaving");
    }
  }

  #leaveRun(reason: string): void {
    const assignment = this.#assignment;
    if (!assignment) return;
    [this.#assignment, this.#dropped] = [undefined, assignment];
    void assignment.abandon(reason).then(() => {
      this.#dropped = undefined;
      this.#node.log(`free of run ${assignment.run.name}: ${reason}`);
      this.#setLabel(undefined);
    });
  }

  #lend(): IdleNode {
    const { threads, memory, signal, log } = this.#node;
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
