import type { Command } from "commander";
import { addExamples } from "./options.ts";
import { checkExtension, openRun, saveResult, STORE_HELP } from "./reading.ts";

export function define(command: Command): void {
  command
    .description("Write one HTML page about a run, which needs no network")
    .argument("<store>", STORE_HELP)
    .option("--out <file>", "the .html file to write", "report.html")
    .action(async (location: string, { out }: { out: string }) => {
      checkExtension(out, [".html", ".htm"]);
      const store = await openRun(location);
      const { reportPage } = await import("../analysis/report.ts");
      await saveResult(out, await reportPage(store));
    });
  addExamples(command, ["larmor report landau.zarr --out landau.html"]);
}
