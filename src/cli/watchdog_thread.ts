import { BackgroundCpu } from "../run/background_cpu.ts";
import type { WatchdogOrders } from "./watchdog.ts";

const scope = self as unknown as Pick<Worker, "onmessage">;

scope.onmessage = ({ data }: MessageEvent<WatchdogOrders>): void => {
  const { turns, blockedSeconds, dueInSeconds } = data;
  let dueAt = performance.now() + 1000 * dueInSeconds;
  const names: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
  for (const name of names) Deno.addSignalListener(name, () => dueAt = 0);

  let cpu: BackgroundCpu | undefined;
  // Counting ticks leaves out the time for which the whole process was frozen.
  let [seen, blocked] = [0, 0];
  setInterval(() => {
    const turn = Atomics.load(turns, 0);
    cpu = turn === seen && performance.now() >= dueAt ? cpu ?? new BackgroundCpu() : undefined;
    [seen, blocked] = [turn, cpu && !cpu.hasWorked() ? blocked + 1 : 0];
    if (blocked < blockedSeconds) return;
    const message = `error: a call to the system has not returned for ${blockedSeconds} s, ` +
      "as on a hung mount; check the file system, and go on with --resume\n";
    // The log may lie on that mount too.
    void Deno.stderr.write(new TextEncoder().encode(message)).catch(() => {});
    setTimeout(() => Deno.kill(Deno.pid, "SIGKILL"), 200);
  }, 1000);
};
