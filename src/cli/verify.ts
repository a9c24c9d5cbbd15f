import type { Command } from "commander";
import { InputError } from "../errors.ts";
import { readSweep } from "../store/sweep_manifest.ts";
import { type Verification, verifyStore } from "../store/verify.ts";
import { addExamples } from "./options.ts";
import { print } from "./terminal.ts";

const MOST_ARRAYS_NAMED = 4;

export function define(command: Command): void {
  command
    .description("Check every checksum of a store, and name what is damaged")
    .argument("<store>", "a run or a sweep: a folder, s3:// or http(s):// address")
    .action(verify);
  addExamples(command, ["larmor verify landau.zarr"]);
}

async function verify(location: string): Promise<void> {
  const sweep = await readSweep(location);
  for (const { location: run } of sweep?.members ?? [{ location }]) {
    try {
      const result = await verifyStore(run);
      print(describe(result));
      if (result.damaged.length > 0) Deno.exitCode = 1;
    } catch (error) {
      if (!sweep || !(error instanceof InputError)) throw error;
      // Nothing tells a member that was lost from one that has not begun.
      print(`not checked: ${error.message.split(";")[0]}`);
      Deno.exitCode = 1;
    }
  }
}

function describe({ location, sound, damaged, unchecked, notes }: Verification): string {
  const more = unchecked.length - MOST_ARRAYS_NAMED;
  const arrays = unchecked.slice(0, MOST_ARRAYS_NAMED).join(", ") +
    (more > 0 ? ` and ${more} more arrays` : "");
  return [
    ...damaged.map((fault) => `damaged: ${fault}`),
    ...arrays ? [`note: only whole chunks were looked for in ${arrays}, which lack checksums`] : [],
    ...notes.map((note) => `note: ${note}`),
    `${location}: ${sound} files match their checksums; ${damaged.length || "none"} damaged`,
  ].join("\n");
}
