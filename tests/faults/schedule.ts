import { createHash } from "node:crypto";
import { seededRandom } from "../cluster/proxy.ts";

export interface Fault {
  /** A "stall" hangs the store under a live process, and a "block" hangs its main thread in it. */
  kind: "kill" | "terminate" | "freeze" | "stall" | "block" | "cut";
  target: "node" | "server" | "steering";
  /** Which node or server. */
  index: number;
  moment: "step" | "checkpoint" | "resume";
  /** Until it is mended. Infinity lasts until the run has ended by itself. */
  seconds: number;
}

export const HOSTS = 3;
export const TIMEOUT_SECONDS = 3;

const KINDS = {
  node: ["kill", "kill", "terminate", "freeze", "freeze", "stall", "stall", "block", "cut", "cut"],
  server: ["kill", "kill", "terminate", "freeze", "freeze", "cut"],
  steering: ["kill", "kill", "terminate", "freeze", "stall", "block", "cut"],
} as const;

/** Even seeds have standing nodes and a cluster of servers, and odd ones a batch job. */
export function isBatch(seed: number): boolean {
  return seed % 2 === 1;
}

export function scheduleFaults(seed: number, count: number): Fault[] {
  // The generator's first numbers would be alike for neighbouring seeds.
  const random = seededRandom(createHash("sha256").update(`${seed}`).digest().readUInt32BE());
  const pick = <T>(choices: readonly T[]) => choices[Math.floor(random() * choices.length)];
  let causesResume = false;
  return Array.from({ length: count }, () => {
    const target = pick(["node", "node", "server", "steering"] as const);
    const kind = pick(KINDS[target]);
    const moment = causesResume && random() < 0.6
      ? "resume"
      : pick(["step", "checkpoint"] as const);
    // A frozen steering process can end nothing.
    const lasting = target === "steering" && kind === "freeze" ? 3 : Infinity;
    const timeouts = pick([0.1 + 0.5 * random(), 1 + 4 * random(), lasting]);
    causesResume = target !== "server" && (/kill|terminate/.test(kind) || timeouts > 2);
    const index = Math.floor(random() * HOSTS);
    return { kind, target, index, moment, seconds: timeouts * TIMEOUT_SECONDS };
  });
}
