// Runs as a user sees them: start-up, output and long runs.
import { fileURLToPath } from "node:url";
import { loadCase, type Progress, runCase } from "../mod.ts";
import { inScratch, interleave, median, medianRatio, seconds, type Table } from "./measuring.ts";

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
