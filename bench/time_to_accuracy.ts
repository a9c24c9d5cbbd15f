// The processor time from start to exit of a run that reaches a given accuracy, on one thread.
import { largest } from "../validation/claim.ts";
import { referenceTable, vortexEnergyGap, vortexIonGap } from "../validation/reference.ts";
import { openOutcome, type Outcome } from "../validation/simulate.ts";
import { inScratch, interleave, median, medianRatio, type Table, vortex } from "./measuring.ts";
import { processorSeconds, ROOT, withRelease } from "./release.ts";

const GOALS = [
  {
    goal: "Orszag-Tang to 2%",
    name: "orszag-tang",
    released: vortex(24, 10),
    tuned: [...vortex(16, 12), "method.basis=uniform", "method.space_order=6"],
    shipped: [],
    async error(run: Outcome): Promise<number> {
      const ions = [await vortexIonGap(run, 4, "density"), await vortexIonGap(run, 4, "pressure")];
      return Math.max(vortexEnergyGap(run, 2, "value"), vortexEnergyGap(run, 4, "value"), ...ions);
    },
  },
  {
    goal: "Weibel's peak to 1%",
    name: "weibel",
    released: ["domain.cells=[64]", "method.order=30", "time.end=100"],
    tuned: [
      "domain.cells=[64]",
      "method.order=30",
      "method.basis=uniform",
      "method.space_order=4",
      "time.end=100",
    ],
    shipped: ["time.end=100"],
    error: (run: Outcome): Promise<number> =>
      Promise.resolve(
        Math.abs(largest(run.scalars.magnetic) / largest(referenceTable("weibel").magnetic) - 1),
      ),
  },
];

export function timeToAccuracy(): Promise<Table[]> {
  return withRelease((release) =>
    inScratch(async (folder) => {
      const rows = [];
      for (const { goal, name, released, tuned, shipped, error } of GOALS) {
        const runs = [
          { version: "0.1.0, tuned", root: release, set: released },
          { version: "tuned", root: ROOT, set: tuned },
          { version: "as shipped", root: ROOT, set: shipped },
        ];
        let count = 0;
        const stores: string[] = [];
        const trials = runs.map(({ root, set }, i) => () =>
          processorSeconds(root, [
            name,
            ...set.flatMap((setting) => ["--set", setting]),
            ...["--threads", "1", "--out", stores[i] = `${folder}/${name}-${count++}.zarr`],
            ...root === ROOT ? ["--kernels", "native"] : [],
          ])
        );
        // The first round fills the caches.
        const times = (await interleave(trials, 4)).map((all) => all.slice(1));
        for (const [i, { version, set }] of runs.entries()) {
          rows.push({
            "Goal": goal,
            "Run": version,
            "Settings": set.map((setting) => `\`${setting}\``).join(" "),
            "Error, %": 100 * await error(await openOutcome(stores[i])),
            "Seconds": median(times[i]),
            "Share of 0.1.0": medianRatio(times[i], times[0]),
          });
        }
      }
      return [{
        title: "Processor time from start to exit, on one thread, with warm caches:",
        rows,
      }];
    })
  );
}
