// One thread: the cost of a step against the release and against the machine's limits.
import { isolatedStepper } from "./isolated.ts";
import { machineTrials } from "./machine.ts";
import { interleave, median, medianRatio, type Table, vortex } from "./measuring.ts";
import { ROOT, withRelease } from "./release.ts";

/** A step must at least read and write each coefficient once. */
const BYTES_PER_COEFFICIENT = 16;
const ROUNDS = 5;

const line = (order: number): string[] => ["domain.cells=[512]", `method.order=${order}`];
const uniform = (
  order: number,
): string[] => ["method.basis=uniform", `method.space_order=${order}`];

/** Both versions read the release's case files, and are told the method. */
const PROBLEMS: [method: string, shape: string, order: number, name: string, set: string[]][] = [
  ["uniform", "1D2V", 12, "weibel", [...line(12), ...uniform(4)]],
  ["uniform", "2D3V", 12, "orszag-tang", [...vortex(32, 12), ...uniform(4)]],
  ["uniform", "2D3V", 30, "orszag-tang", [...vortex(16, 30), ...uniform(4)]],
  ["uniform, sixth order", "2D3V", 12, "orszag-tang", [...vortex(32, 12), ...uniform(6)]],
  ["paper's", "1D2V", 12, "paper/weibel", line(12)],
  ["paper's", "2D3V", 12, "paper/orszag-tang", vortex(32, 12)],
  ["paper's", "2D3V", 30, "paper/orszag-tang", vortex(16, 30)],
];

export function stepCost(): Promise<Table[]> {
  return withRelease(async (release) => {
    const machine = await machineTrials();
    const [peaks, bandwidths]: number[][] = [[], []];
    const [times, limits]: Table["rows"][] = [[], []];
    for (const [method, shape, order, file, set] of PROBLEMS) {
      const problem = { name: `${release}/cases/${file}.toml`, set };
      using before = await isolatedStepper({ ...problem, root: release });
      using wasm = await isolatedStepper({ ...problem, root: ROOT, kernels: "wasm" });
      using native = await isolatedStepper({ ...problem, root: ROOT, kernels: "native" });
      const [old, narrow, time, peak, bandwidth] = await interleave(
        [before.trial, wasm.trial, native.trial, machine.peak, machine.bandwidth],
        ROUNDS,
      );
      peaks.push(...peak);
      bandwidths.push(...bandwidth);
      const label = { "Method": method, "Case": shape, "Order": order };
      times.push({
        ...label,
        "0.1.0": median(old),
        "WebAssembly": median(narrow),
        "Gain": medianRatio(old, narrow),
        "Native": median(time),
        "Native gain": medianRatio(old, time),
      });

      const part = async (...stages: string[]): Promise<number> =>
        median(time) * await native.shareOf(...stages);
      const stages = {
        "Ghosts": await part("copyGhosts"),
        "Convection": await part("streamPolynomial", "streamHll"),
        "Force and fields": await part("findLaggedElectric"),
        "Diagnostics": await part("measure"),
      };
      const work = await native.countWork();
      const bound = peak.map((rate, round) =>
        Math.max(work / rate, BYTES_PER_COEFFICIENT / bandwidth[round])
      );
      limits.push({
        ...label,
        ...stages,
        "Multiply-adds": work,
        "Roofline": median(bound),
        "% of roofline": 100 * medianRatio(bound, time),
      });
    }
    return [
      { title: "Nanoseconds per coefficient and step, on one thread:", rows: times },
      {
        title: "One thread of this machine, from native kernels:",
        rows: [{
          "Lanes": machine.lanes,
          "Peak, 10^9 multiply-adds/s": median(peaks),
          "Memory, GB/s": median(bandwidths),
        }],
      },
      {
        title: "The native steps by stage and against the roofline, in the same unit:",
        rows: limits,
      },
    ];
  });
}

const BASES: [shape: string, order: number, name: string, set: string[]][] = [
  ["1D1V", 128, "landau", ["domain.cells=[256]", "method.order=128"]],
  ["1D2V", 48, "weibel", ["domain.cells=[128]", "method.order=48"]],
  ["2D3V", 24, "orszag-tang", vortex(16, 24)],
];

export async function basisCost(): Promise<Table[]> {
  const rows = [];
  for (const [shape, order, name, set] of BASES) {
    const open = (basis: string) =>
      isolatedStepper({
        root: ROOT,
        name,
        // Left to themselves, the two would take different orders in space.
        set: [...set, `method.basis=${basis}`, "method.space_order=6"],
        kernels: "native",
      });
    using plain = await open("uniform");
    using symmetric = await open("symmetric");
    // A short trial would meet either many widenings of the range, or none.
    const trials = [plain, symmetric].map(({ trial }) => () => trial(1));
    const [first, second] = await interleave(trials, ROUNDS);
    rows.push({
      "Case": shape,
      "Order": order,
      "Uniform": median(first),
      "Symmetric": median(second),
      "Ratio": medianRatio(second, first),
    });
  }
  return [{
    title:
      "Nanoseconds per coefficient and step in each basis, native and of sixth order in space:",
    rows,
  }];
}
