import { say } from "./terminal.ts";

/** A terminal and a wrapper such as npm may each deliver the same Ctrl-C. */
const ECHO_MILLISECONDS = 1000;

/**
 * Runs `work` with a signal that SIGINT or SIGTERM aborts. A later Ctrl-C ends the process at
 * once. A repeated SIGTERM does not: schedulers repeat it, and follow it with SIGKILL themselves.
 *
 * Deno and Node both undo `nohup`, so SIGHUP counts only for a command that writes to a terminal.
 */
export async function withStopSignal<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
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
    return await work(controller.signal);
  } finally {
    for (const { name, listener } of listeners) Deno.removeSignalListener(name, listener);
  }
}
