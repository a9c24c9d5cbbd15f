import process from "node:process";

/** CPU seconds that count as work, and what an idle process may use besides in each look. */
const LEAST_SECONDS = 0.03;
const IDLE_SECONDS_PER_LOOK = 0.005;

/**
 * Tells a long computation from a hang, by the CPU time of this process's other threads and of the
 * programs that it waits for, such as a compiler.
 */
export class BackgroundCpu {
  #used = usedSeconds();
  #looks = 0;

  /** Whether they have worked since this last said so. Ask about once a second. */
  hasWorked(): boolean {
    const used = usedSeconds();
    // The sum falls when a program ends.
    const change = Math.abs(used - this.#used);
    if (change < LEAST_SECONDS + IDLE_SECONDS_PER_LOOK * ++this.#looks) return false;
    [this.#used, this.#looks] = [used, 0];
    return true;
  }
}

function usedSeconds(): number {
  const [all, own] = [process.cpuUsage(), process.threadCpuUsage()];
  const others = (all.user + all.system - own.user - own.system) / 1e6;
  return others + (Deno.build.os === "linux" ? secondsBelow(Deno.pid) : 0);
}

/** Servers and local nodes have process groups of their own, and do not count. */
function secondsBelow(pid: number): number {
  let seconds = 0;
  try {
    const { group } = readProcess(pid);
    for (const { name: thread } of Deno.readDirSync(`/proc/${pid}/task`)) {
      const children = Deno.readTextFileSync(`/proc/${pid}/task/${thread}/children`);
      for (const child of children.split(" ").filter(Boolean).map(Number)) {
        const found = readProcess(child);
        if (found.group === group) seconds += found.seconds + secondsBelow(child);
      }
    }
  } catch {
    // A process has just ended, or this kernel does not list children.
  }
  return seconds;
}

function readProcess(pid: number): { group: string; seconds: number } {
  const text = Deno.readTextFileSync(`/proc/${pid}/stat`);
  const fields = text.slice(text.lastIndexOf(") ") + 2).split(" ");
  // User and system time, in hundredths of a second.
  return { group: fields[2], seconds: (Number(fields[11]) + Number(fields[12])) / 100 };
}
