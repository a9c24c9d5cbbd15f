import { InputError, RunError } from "../../errors.ts";
import { Heartbeat } from "../membership/heartbeat.ts";
import { type NodeRecord, type Report, type RunRecord } from "../membership/records.ts";
import { describeForeign, type Reading, type Registry } from "../membership/registry.ts";
import { type TimeLimits, timeLimits } from "../membership/time_limits.ts";
import { ProgressClock } from "./progress_clock.ts";
import { Changes } from "../waiting.ts";
import { packetLimitOf } from "../transport/wire.ts";

/** A node that has missed this many beats is not asked to join. */
const STALE_BEATS = 3;
/** Room in a record for what is added after the plan. */
const RECORD_MARGIN = 1024;

interface KnownNode {
  node: NodeRecord;
  heardAt: number;
  progress: ProgressClock;
}

/** A run's own record, and what it has heard of the nodes. */
export class Roster {
  readonly record: RunRecord;
  readonly limits: TimeLimits;
  readonly #registry: Registry;
  readonly #heartbeat: Heartbeat<"run">;
  readonly #notice: (text: string) => void;
  readonly #changes = new Changes();
  readonly #nodes = new Map<string, KnownNode>();
  readonly #foreign = new Set<string>();
  readonly #exits = new Map<string, string>();
  #failure?: Error;

  constructor(registry: Registry, record: RunRecord, notice: (text: string) => void) {
    this.record = record;
    this.limits = timeLimits(record.timeoutSeconds);
    this.#registry = registry;
    this.#notice = notice;
    this.#heartbeat = new Heartbeat(registry, "run", () => record, () => this.#onBeat());
    registry.watch("node", "*", (reading) => this.#onNode(reading));
    void registry.closed.then((cause) => {
      this.fail(new RunError(`the NATS server shut the run out: ${cause?.message ?? "closed"}`));
    });
    this.#heartbeat.publish();
  }

  /** Seconds for which the run could hear its nodes. */
  get clock(): number {
    return this.#heartbeat.clock;
  }

  /** When any of its nodes last did so, on that clock. */
  lastTime(event: "advancedAt" | "workedAt"): number {
    return Math.max(
      ...this.record.ranks.map(({ id }) => this.#nodes.get(id)?.progress[event] ?? 0),
    );
  }

  /** Changes the record, and tells the nodes at once. */
  update(change: Partial<RunRecord>): void {
    const size = new TextEncoder().encode(JSON.stringify({ ...this.record, ...change })).length;
    const limit = packetLimitOf(this.#registry.connection);
    if (size + RECORD_MARGIN > limit) {
      throw new InputError(
        `the case and its tiles take ${size} bytes, and the NATS server's max_payload is ` +
          `${limit}; choose a larger --tile, or raise that limit`,
      );
    }
    Object.assign(this.record, change);
    this.#heartbeat.publish();
    this.#changes.notify();
  }

  /** Asks its nodes to stop on a checkpoint. */
  stop(): void {
    this.record.stop = true;
    this.#heartbeat.publish();
    this.#changes.notify();
  }

  /** Sleeps until there is news, a second at most. Rejects once the run cannot go on. */
  async news(): Promise<void> {
    if (!this.#failure) await this.#changes.next();
    if (this.#failure) throw this.#failure;
  }

  fail(error: Error): void {
    this.#failure ??= error;
    this.#changes.notify();
  }

  /** For a node whose end is certain, so that no timeout need pass. */
  noteExit(name: string, how: string): void {
    this.#exits.set(name, how);
    this.#changes.notify();
  }

  /** The live nodes of the run's group. */
  live(): NodeRecord[] {
    return [...this.#nodes.values()]
      .filter(({ heardAt }) => this.clock - heardAt <= STALE_BEATS)
      .map(({ node }) => node)
      .filter(({ name, state }) => !this.#exits.has(name) && ["idle", "busy"].includes(state));
  }

  /** Those of them that the run could have now, the largest first. */
  idle(): NodeRecord[] {
    return this.live().filter((node) => node.state === "idle" && !this.refusalOf(node))
      .sort((a, b) => b.threads - a.threads || byName(a, b));
  }

  refusalOf(node: NodeRecord): string | undefined {
    return node.refusals.find(({ run }) => run === this.record.id)?.reason;
  }

  /** The latest records of its nodes, by rank. */
  nodes(): NodeRecord[] {
    return this.record.ranks.flatMap(({ id }) => this.#nodes.get(id)?.node ?? []);
  }

  reportOf(node: NodeRecord): Report | undefined {
    return this.#isAssigned(node) ? node.assignment?.report : undefined;
  }

  /** Why one of its nodes is lost, if it is. */
  lossOf(node: NodeRecord): string | undefined {
    return this.#absenceOf(node) ?? (this.#isAssigned(node) ? undefined : "has left the run");
  }

  /** Asks these nodes to be its ranks, and frees all others. Gives those that agree. */
  async enlist(nodes: readonly NodeRecord[]): Promise<NodeRecord[]> {
    // In the order of their names, the nodes of one machine get neighbouring tiles.
    const ranks = nodes.toSorted(byName).map(({ id, name, threads }) => ({ id, name, threads }));
    this.update({
      state: "waiting",
      generation: this.record.generation + 1,
      ranks,
      plan: undefined,
    });
    // A node first ends the stage of the step that it is in.
    const deadline = this.clock + this.limits.standstill;
    while (
      this.nodes().some((node) => this.#mayYetJoin(node)) && this.clock < deadline &&
      !this.record.stop
    ) {
      await this.news();
    }
    return this.nodes().filter((node) => !this.lossOf(node) && node.state === "busy");
  }

  /** Ends the run's record, which frees its nodes. */
  close(state: RunRecord["state"], message?: string): Promise<void> {
    Object.assign(this.record, { state, message: message?.slice(0, 500), plan: undefined });
    return this.#heartbeat.close();
  }

  #isAssigned({ assignment }: NodeRecord): boolean {
    return assignment?.run === this.record.id && assignment.generation === this.record.generation;
  }

  #mayYetJoin(node: NodeRecord): boolean {
    if (this.#isAssigned(node) || this.#absenceOf(node) || this.refusalOf(node)) return false;
    return node.state === "idle" || node.assignment?.run === this.record.id;
  }

  #absenceOf({ id, name }: NodeRecord): string | undefined {
    const { heardAt = 0, progress } = this.#nodes.get(id) ?? {};
    const { silence } = this.limits;
    return this.#exits.get(name) ??
      (this.clock - heardAt > silence
        ? `has been silent for ${silence} s`
        : progress?.stall(heardAt, this.limits));
  }

  #onNode(reading: Reading<"node">): void {
    if ("foreign" in reading) {
      const { id, name } = reading.foreign;
      if (this.#foreign.has(id)) return;
      this.#foreign.add(id);
      this.#notice(`node ${name} cannot join: ${describeForeign(reading.foreign)}`);
    } else if (reading.record.group === this.record.group) {
      const { record: node } = reading;
      const progress = this.#nodes.get(node.id)?.progress ?? new ProgressClock(this.clock);
      progress.hear(node.activity, this.clock);
      this.#nodes.set(node.id, { node, heardAt: this.clock, progress });
      this.#changes.notify();
    }
  }

  #onBeat(): void {
    const patience = this.limits.outage;
    if (this.#heartbeat.outage > patience) {
      this.fail(
        new RunError(`the NATS server has been away for ${patience} s; go on with --resume`),
      );
    }
    this.#changes.notify();
  }
}

function byName(a: NodeRecord, b: NodeRecord): number {
  // Padding puts node-9 before node-10, without the cost of loading a collator.
  const [first, second] = [a, b].map(({ name, id }) =>
    `${name.replace(/\d+/g, (digits) => digits.padStart(12, "0"))} ${id}`
  );
  return first < second ? -1 : 1;
}
