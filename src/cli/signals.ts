import { timeLimits } from "../cluster/membership/time_limits.ts";
import { withStoreDeadline } from "../store/watch.ts";
import { say } from "./terminal.ts";
import { startWatchdog } from "./watchdog.ts";

export interface StopOptions {
  /** Seconds after which the work stops by itself. */
  maxWalltime?: number;
  nodeTimeoutSeconds?: number;
  /** Other machines wait for this process, so it must not hang even before a stop. */
  steersNodes?: boolean;
}

/** A terminal and a wrapper such as npm may each deliver the same Ctrl-C. */
const ECHO_MILLISECONDS = 1000;

/**
 * Runs `work` with a signal that SIGINT or SIGTERM aborts. A later Ctrl-C ends the process at
 * once. A repeated SIGTERM does not: schedulers repeat it, and follow it with SIGKILL themselves.
 * Once a stop is due, a store that does not answer ends the work too.
 *
 * Deno and Node both undo `nohup`, so SIGHUP counts only for a command that writes to a terminal.
 */
export async function withStopSignal<T>(
  work: (signal: AbortSignal) => Promise<T>,
  { maxWalltime = Infinity, nodeTimeoutSeconds, steersNodes }: StopOptions = {},
): Promise<T> {
  const { standstill } = timeLimits(nodeTimeoutSeconds);
  const endsAt = performance.now() + 1000 * maxWalltime;
  using _watchdog = startWatchdog(standstill, steersNodes ? 0 : maxWalltime);
  const controller = new AbortController();
  let firstAt = Infinity;
  const names: Deno.Signal[] = Deno.build.os === "windows"
    ? ["SIGINT"]
    : ["SIGINT", "SIGTERM", "SIGHUP"];
  const onTerminal = Deno.stderr.isTerminal();
  const listeners = names.map((name) => {
    const listener = (): void => {
      if (name === "SIGINT" && performance.now() - firstAt > ECHO_MILLISECONDS) Deno.exit(130);
      if (controller.signal.aborted || (name === "SIGHUP" && !onTerminal)) return;
      firstAt = performance.now();
      const lineBreak = onTerminal ? "\n" : "";
      say(
        `${lineBreak}Stopping on ${name}${name === "SIGINT" ? "; Ctrl-C again quits at once" : ""}`,
      );
      controller.abort(name);
    };
    Deno.addSignalListener(name, listener);
    return { name, listener };
  });
  try {
    const { signal } = controller;
    const isDue = (): boolean => signal.aborted || performance.now() > endsAt;
    return await withStoreDeadline(standstill, () => work(signal), isDue);
  } finally {
    for (const { name, listener } of listeners) Deno.removeSignalListener(name, listener);
  }
}
