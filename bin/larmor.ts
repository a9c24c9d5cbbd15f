// The entry for `deno install -g`, which keeps the locked versions of only those libraries that it
// can reach through literal imports. The command line itself loads its commands by computed names.
import "../src/cli/main.ts";

/** Never called: between them, these files reach every library. */
export function reachLibraries(): Promise<unknown>[] {
  return [
    import("../src/cli/plot.ts"),
    import("../src/cli/report.ts"),
    import("../src/cli/sweep.ts"),
    import("../src/cli/node.ts"),
  ];
}
