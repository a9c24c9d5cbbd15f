import type { Command } from "commander";
import { frameCsv, historyCsv } from "../analysis/export.ts";
import { nearestFrame } from "../analysis/selection.ts";
import { addExamples, parseNumber } from "./options.ts";
import { openRun, STORE_HELP } from "./reading.ts";
import { print } from "./terminal.ts";

export function define(command: Command): void {
  command
    .description("Print the history, or one frame, as CSV")
    .argument("<store>", STORE_HELP)
    .option("--time <t>", "print the frame nearest to this time", parseNumber)
    .action(async (location: string, { time }: { time?: number }) => {
      const store = await openRun(location);
      const blocks = time === undefined
        ? await historyCsv(store)
        : await frameCsv(store, nearestFrame(store, time));
      for (const block of blocks) print(block);
    });
  addExamples(command, [
    "larmor export landau.zarr > history.csv",
    "larmor export landau.zarr --time 10 > frame.csv",
  ]);
}
