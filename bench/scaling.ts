// How the cost of a step changes with threads, with the grid and with the size of the numbers.
import { loadCase, runCase } from "../mod.ts";
import {
  inScratch,
  interleave,
  median,
  medianRatio,
  METHODS,
  seconds,
  stepper,
  type Table,
  vortex,
} from "./measuring.ts";

function comparison(what: string, [first, second]: number[][]): Table["rows"][number] {
  return {
    "Comparison": what,
    "First": median(first),
    "Second": median(second),
    "First / second": medianRatio(first, second),
  };
}

export async function threads(): Promise<Table[]> {
  const rows = [];
  for (const [method, folder] of Object.entries(METHODS)) {
    const name = `${folder}orszag-tang`;
    using one = await stepper(name, vortex(128, 12));
    using two = await stepper(name, vortex(128, 12), { threads: 2 });
    using other = await stepper(name, vortex(128, 12));
    // Two runs that share nothing show what the machine itself gains from a second thread.
    const apart = async (): Promise<number> => {
      const [first, second] = await Promise.all([one.trial(), other.trial()]);
      return 1 / (1 / first + 1 / second);
    };
    const [single, double, separate] = await interleave([one.trial, two.trial, apart], 11);
    rows.push(
      comparison(`One and two threads, ${method}`, [single, double]),
      comparison("The same for two separate one-thread runs", [single, separate]),
    );
  }
  const title =
    "Nanoseconds per coefficient and step of Orszag-Tang, on 128 x 128 cells at order 12:";
  return [{ title, rows }];
}

export async function scaling(): Promise<Table[]> {
  const rows = [];
  for (const [method, folder] of Object.entries(METHODS)) {
    const name = `${folder}orszag-tang`;
    using large = await stepper(name, vortex(320, 12));
    using small = await stepper(name, vortex(32, 12));
    rows.push(
      comparison(
        `320 x 320 and 32 x 32 cells, ${method}`,
        await interleave([large.trial, () => small.trial(2)], 5),
      ),
    );
  }
  // The basis is named, since `auto` would switch for the larger wave alone.
  const waves = {
    "uniform": ["landau", "method.basis=uniform"],
    "symmetric": ["landau", "method.basis=symmetric"],
    "paper's": ["paper/landau-k0.3"],
  };
  for (const [method, [name, ...set]] of Object.entries(waves)) {
    using faint = await stepper(name, [...set, "constants.amplitude=1e-12"]);
    using plain = await stepper(name, [...set, "constants.amplitude=0.01"]);
    rows.push(
      comparison(
        `Landau at amplitude 1e-12 and 0.01, ${method}`,
        await interleave([faint.trial, plain.trial], 7),
      ),
    );
  }

  const small = [];
  for (const cells of [32, 256]) {
    const landau = await loadCase("landau", {
      set: [`domain.cells=[${cells}]`, `time.end=${cells > 32 ? 5 : 60}`],
    });
    const trials = [1, 16].map((threads) => () =>
      inScratch((out) => seconds(() => runCase(landau, { out, threads })))
    );
    small.push(
      comparison(
        `Landau on ${cells} cells, 1 and 16 threads on offer`,
        await interleave(trials, 7),
      ),
    );
  }
  return [
    { title: "Nanoseconds per coefficient and step; Orszag-Tang is at order 12:", rows },
    { title: "Seconds of a small run:", rows: small },
  ];
}
