/** Enough to tell, on the same machine, whether a process still exists. */
export interface ProcessIdentity {
  host: string;
  pid: number;
  /** Equal for two processes only if a pid means the same to both. */
  machine?: string;
  /** When the process began, which tells it from a later one with its pid. */
  born?: string;
}

/** A script may lack the permission to ask. */
function quietly<Result>(ask: () => Result): Result | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}

/** The fields of Linux's record of a process, from its state on. */
function statusFields(pid: number): string[] | undefined {
  const text = quietly(() => Deno.readTextFileSync(`/proc/${pid}/stat`));
  return text?.slice(text.lastIndexOf(")") + 2).split(" ");
}

const BORN_FIELD = 19;

export function thisProcess(): ProcessIdentity {
  const host = quietly(Deno.hostname);
  const identity = { host: host ?? "an unnamed machine", pid: Deno.pid };
  if (Deno.build.os !== "linux") return { ...identity, machine: host };
  const boot = quietly(() => Deno.readTextFileSync("/proc/sys/kernel/random/boot_id").trim());
  const namespace = quietly(() => Deno.readLinkSync("/proc/self/ns/pid"));
  const born = statusFields(Deno.pid)?.[BORN_FIELD];
  // The user is part of it because /proc may hide the processes of others.
  const machine = `${host} ${boot} ${namespace} ${quietly(Deno.uid)}`;
  return boot && namespace && born ? { ...identity, machine, born } : identity;
}

/** Undefined for a process on another machine or in another container. */
export function isRunning(other: ProcessIdentity): boolean | undefined {
  if (other.machine === undefined || other.machine !== thisProcess().machine) return undefined;
  if (Deno.build.os === "linux") {
    const fields = statusFields(other.pid);
    return fields?.[BORN_FIELD] === other.born && !["Z", "X"].includes(fields?.[0] ?? "X");
  }
  try {
    Deno.kill(other.pid, 0);
    return true;
  } catch (error) {
    return error instanceof Deno.errors.NotFound ? false : undefined;
  }
}
