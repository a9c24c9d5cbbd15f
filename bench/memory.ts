// Peak memory. Each run has a process of its own, which is this file run as a script.
import { loadCase, runCase } from "../mod.ts";
import { peakMemory } from "../src/run/peak_memory.ts";
import { inScratch, stepper, type Table, vortex } from "./measuring.ts";

interface Usage {
  state: number;
  peak: number;
  steps: number;
}

const RUNS = [
  {
    label: "The paper's Orszag-Tang",
    name: "paper/orszag-tang",
    set: ["time.end=0.005"],
    isStored: true,
  },
  {
    label: "Default method, 320 x 320, order 12",
    name: "orszag-tang",
    set: [...vortex(320, 12), "time.end=0.01"],
    isStored: true,
  },
  {
    label: "Default method, 320 x 320, order 24, no store",
    name: "orszag-tang",
    set: vortex(320, 24),
    isStored: false,
  },
];

async function measure({ name, set, isStored }: typeof RUNS[number]): Promise<Usage> {
  let [state, steps] = [0, 2];
  if (isStored) {
    const c = await loadCase(name, { set });
    const result = await inScratch((out) =>
      runCase(c, { out, onStart: ({ setup }) => state = setup.stateBytes })
    );
    steps = result.step;
  } else {
    using run = await stepper(name, set, { threads: navigator.hardwareConcurrency, warmUp: 0 });
    state = 8 * run.coefficients;
    for (let step = 0; step < steps; step++) await run.step();
  }
  return { state, peak: peakMemory(), steps };
}

export async function memory(): Promise<Table[]> {
  const rows = [];
  for (const [index, { label }] of RUNS.entries()) {
    const args = ["run", "-A", import.meta.filename!, `${index}`];
    const { stdout, success } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" })
      .output();
    if (!success) throw new Error(`${label} failed`);
    const { state, peak, steps }: Usage = JSON.parse(new TextDecoder().decode(stdout));
    rows.push({
      "Run": label,
      "Steps": steps,
      "State, GB": state / 1e9,
      "Peak, GB": peak / 1e9,
      "1.5 x state + 0.25": 1.5 * state / 1e9 + 0.25,
    });
  }
  return [{ title: "Peak resident memory on all cores, with frames and a checkpoint:", rows }];
}

if (import.meta.main) console.log(JSON.stringify(await measure(RUNS[+Deno.args[0]])));
