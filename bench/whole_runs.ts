// Runs as a user sees them: start-up, output, long runs, and the time to an accurate answer.
import { fileURLToPath } from "node:url";
import { loadCase, type Progress, runCase } from "../mod.ts";
import { largest } from "../validation/claim.ts";
import { referenceTable, vortexEnergyGap, vortexIonGap } from "../validation/reference.ts";
import { type Outcome, runTemporarily } from "../validation/simulate.ts";
import {
  inScratch,
  interleave,
  median,
  medianRatio,
  seconds,
  stepper,
  type Table,
  vortex,
} from "./measuring.ts";

export function startUp(): Promise<Table[]> {
  return inScratch(async (cwd) => {
    await Deno.writeTextFile(`${cwd}/empty.ts`, "");
    const main = fileURLToPath(new URL("../src/cli/main.ts", import.meta.url));
    let count = 0;
    const deno = (...args: string[]): Promise<number> =>
      seconds(async () => {
        const { success } = await new Deno.Command(Deno.execPath(), {
          args: ["run", "-A", ...args],
          cwd,
        }).output();
        if (!success) throw new Error(`deno run ${args.join(" ")} failed`);
      });
    const [empty, landau] = await interleave([
      () => deno("empty.ts"),
      () => deno(main, "run", "landau", "--out", `${count++}.zarr`),
    ], 15);
    const row = {
      "An empty script": median(empty),
      "`larmor run landau`": median(landau),
      "Ratio": medianRatio(landau, empty),
    };
    return [{ title: "Seconds from start to exit:", rows: [row] }];
  });
}

export async function output(): Promise<Table[]> {
  const c = await loadCase("orszag-tang", { set: ["domain.cells=[64,64]"] });
  const { times, frames, step } = await inScratch((out) => runCase(c, { out }));

  const long = await loadCase("landau", { set: ["time.end=6000", "output.every=20"] });
  const marks: { step: number; seconds: number; memory: number }[] = [];
  const onProgress = ({ step, seconds }: Progress): void => {
    if (step % 8000 === 0) marks.push({ step, seconds, memory: Deno.memoryUsage().heapUsed });
  };
  await inScratch((out) => runCase(long, { out, onProgress }));
  const stretch = (i: number): Table["rows"][number] => ({
    "Steps": `${marks[i - 1].step} to ${marks[i].step}`,
    "µs a step": 1e6 * (marks[i].seconds - marks[i - 1].seconds) / 8000,
    "Heap, MB": marks[i].memory / 1e6,
  });
  return [
    {
      title: "Orszag-Tang on 64 x 64 cells, with its frames, history and checkpoint:",
      rows: [{
        "Steps": step,
        "Frames": frames,
        "Seconds": times.total,
        "% held up by output": 100 * times.output / times.total,
      }],
    },
    {
      title: "Early and late in a long Landau run:",
      rows: [stretch(1), stretch(marks.length - 1)],
    },
  ];
}

const GOALS = [
  {
    goal: "Orszag-Tang: field energies at t = 2 and 4, ion density and pressure",
    name: "orszag-tang",
    set: vortex(24, 10),
    async error(run: Outcome): Promise<number> {
      const ions = [await vortexIonGap(run, 4, "density"), await vortexIonGap(run, 4, "pressure")];
      return Math.max(vortexEnergyGap(run, 2, "value"), vortexEnergyGap(run, 4, "value"), ...ions);
    },
  },
  {
    goal: "Weibel: magnetic energy at saturation",
    name: "weibel",
    set: ["domain.cells=[64]", "method.order=30", "time.end=100"],
    error: (run: Outcome): Promise<number> =>
      Promise.resolve(
        Math.abs(largest(run.scalars.magnetic) / largest(referenceTable("weibel").magnetic) - 1),
      ),
  },
];

export async function timeToAccuracy(): Promise<Table[]> {
  const rows = [];
  for (const { goal, name, set, error } of GOALS) {
    using papers = await stepper(`paper/${name}`, [], { threads: navigator.hardwareConcurrency });
    let gap = NaN;
    const [ours, theirs] = await interleave([
      () =>
        seconds(async () => {
          await using run = await runTemporarily(name, set);
          gap = await error(run);
        }),
      async () => await papers.trial() * 1e-9 * papers.coefficients * papers.plannedSteps,
    ], 3);
    rows.push({
      "Goal": goal,
      "Settings": set.map((setting) => `\`${setting}\``).join(" "),
      "Error, %": 100 * gap,
      "Seconds": median(ours),
      "The paper's settings, extrapolated": median(theirs),
      "Times sooner": medianRatio(theirs, ours),
    });
  }
  return [{
    title: "Time to 2%, on all cores. The paper's total is extrapolated from a few steps:",
    rows,
  }];
}
