// deno task test:faults [--faults 200] [--seed 0] [--jobs 2] [--verbose]
// Runs the seeds from --seed on, until that many faults have struck. It needs Linux, with unshare
// and ip, and no root.
import { parseArgs } from "node:util";
import { stringify } from "smol-toml";
import { plasma, runAlone, scratch } from "../cluster/harness.ts";
import { inNamespaces } from "../interop/network.ts";
import { type Fault, isBatch } from "./schedule.ts";

const FAULTS_OF_A_RUN = 8;
/** A checkpoint in every sixth step, and frames out of step with them. */
const CASE = ["time.end=2.4", "output.every=0.34", "output.checkpoint_every=0.12"];

/** Rejects if any run hangs, is refused, or ends with other bits. Gives the faults that struck. */
export async function runFaults({ faults = 200, seed = 0, jobs = 2, verbose = false }) {
  await using folder = await scratch();
  const c = plasma([13], CASE);
  await Deno.writeTextFile(`${folder.path}/case.toml`, stringify({ ...c, name: undefined }));
  await runAlone(c, `${folder.path}/reference.zarr`);

  const all: Fault[] = [];
  const failures: Error[] = [];
  let unassigned = faults;
  const work = async () => {
    while (unassigned > 0) {
      const [own, count] = [seed++, Math.min(unassigned, FAULTS_OF_A_RUN)];
      unassigned -= count;
      try {
        const scene = new URL("./scene.ts", import.meta.url);
        const { struck, endings, story } = await inNamespaces(scene, [
          `${own}`,
          `${count}`,
          folder.path,
        ]);
        all.push(...struck);
        unassigned += count - struck.length;
        if (verbose) console.log(story);
        const kind = isBatch(own) ? "batch job" : "standing nodes";
        console.log(
          `seed ${own}, ${kind}: ${struck.length} faults; ended with ${endings.join(", ")}`,
        );
      } catch (error) {
        console.error(`seed ${own} FAILED: ${error.message}`);
        failures.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: jobs }, work));
  if (failures.length > 0) throw new Error(`${failures.length} runs failed`);
  return all;
}

if (import.meta.main) {
  const number = { type: "string" } as const;
  const options = { faults: number, seed: number, jobs: number, verbose: { type: "boolean" } };
  const given = Object.entries(parseArgs({ options }).values).map(([key, text]) => [key, +text]);
  if (!given.every(([, value]) => Number.isInteger(value))) throw new Error("give whole numbers");
  const struck = await runFaults(Object.fromEntries(given));
  for (const key of ["kind", "target", "moment"]) {
    const groups = Map.groupBy(struck, (fault) => fault[key]);
    console.log([...groups].map(([name, { length }]) => `${length} ${name}`).sort().join(", "));
  }
  console.log(`${struck.length} faults; every run ended by itself, with the bits of one thread`);
}
