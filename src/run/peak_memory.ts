import process from "node:process";

/** The most bytes that this process has had resident. */
export function peakMemory(): number {
  try {
    // Linux carries maxRSS over from the parent process, but not this mark.
    return 1024 * +/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))![1];
  } catch {
    return 1024 * process.resourceUsage().maxRSS;
  }
}
