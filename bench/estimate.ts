// The run time that `larmor check` foretells, against that of the run.
import { inScratch, median, seconds, type Table, vortex } from "./measuring.ts";
import { ROOT } from "./release.ts";

const RUNS: [name: string, ...set: string[]][] = [
  ["landau"],
  ["landau-collisional"],
  ["two-stream", "time.end=30"],
  ["weibel", "time.end=60"],
  ["orszag-tang"],
  ["paper/orszag-tang", ...vortex(24, 16), "time.end=0.5"],
];

async function larmor(...args: string[]): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", `${ROOT}/src/cli/main.ts`, ...args, "--threads", "1"],
  }).output();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout);
}

export function estimate(): Promise<Table[]> {
  return inScratch(async (folder) => {
    const rows = [];
    for (const [index, [name, ...set]] of RUNS.entries()) {
      const problem = [name, ...set.flatMap((setting) => ["--set", setting])];
      const times = [];
      // The median leaves out a first run that builds its kernels.
      for (let round = 0; round < 3; round++) {
        times.push(
          await seconds(() => larmor("run", ...problem, "--out", `${folder}/${index}-${round}`)),
        );
      }
      const foretold = JSON.parse(await larmor("check", ...problem, "--json"));
      rows.push({
        "Case": [name, ...set].map((word) => `\`${word}\``).join(" "),
        "Kernels": foretold.kernels.split(/[, ]/)[0],
        "Foretold": foretold.seconds,
        "Measured": median(times),
        "Ratio": foretold.seconds / median(times),
      });
    }
    return [{ title: "Seconds of a run on one thread:", rows }];
  });
}
