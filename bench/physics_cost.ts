// What collisions, a source and a formula of time add to a step, on one thread.
import { interleave, median, medianRatio, stepper, type Table, vortex } from "./measuring.ts";

const ROUNDS = 7;

function collisions(model: string, frequency: number, ...species: string[]): string {
  const tables = species.map((one) => `{species=${one},model="${model}",frequency=${frequency}}`);
  return `collisions=[${tables.join(",")}]`;
}

const BOTH = ['"ions"', '"electrons"'];
const WAVE = 'applied.E=["1e-3*exp(-(x - 3)^2)*tanh(t)*sin(x - 0.5*t)", 0, 0]';

const PROBLEMS: [label: string, name: string, set: string[], additions: Record<string, string>][] =
  [
    ["2D3V, uniform, order 12", "orszag-tang", [...vortex(32, 12), "method.basis=uniform"], {
      "A table with the frequency 0": collisions("dougherty", 0, ...BOTH),
      "Dougherty, weak": collisions("dougherty", 0.01, ...BOTH),
      "Dougherty, fluid": collisions("dougherty", 1000, ...BOTH),
      "BGK, weak": collisions("bgk", 0.01, ...BOTH),
      "BGK, fluid": collisions("bgk", 1000, ...BOTH),
      "Dougherty between the species": collisions("dougherty", 0.01, '["electrons", "ions"]'),
    }],
    ["1D1V, symmetric, order 128", "landau", [
      "domain.cells=[256]",
      "method.basis=symmetric",
      "method.order=128",
    ], {
      "Dougherty, weak": collisions("dougherty", 0.01, '"electrons"'),
      "Dougherty, ν dt near 1": collisions("dougherty", 200, '"electrons"'),
      "Dougherty, fluid": collisions("dougherty", 1e5, '"electrons"'),
      "BGK, fluid": collisions("bgk", 1e5, '"electrons"'),
      "An applied wave": WAVE,
    }],
    ["1D1V, uniform, order 32", "landau", [
      "domain.cells=[256]",
      "method.basis=uniform",
      "method.order=32",
    ], {
      "An applied wave": WAVE,
    }],
  ];

export async function physicsCost(): Promise<Table[]> {
  const rows: Table["rows"] = [];
  for (const [label, name, set, additions] of PROBLEMS) {
    using wasm = await stepper(name, set, { kernels: "wasm" });
    using native = await stepper(name, set, { kernels: "native" });
    for (const [addition, setting] of Object.entries(additions)) {
      using wasmWith = await stepper(name, [...set, setting], { kernels: "wasm" });
      using nativeWith = await stepper(name, [...set, setting], { kernels: "native" });
      const trials = [wasm, wasmWith, native, nativeWith].map(({ trial }) => trial);
      const times = await interleave(trials, ROUNDS);
      rows.push({
        "Case": label,
        "With": addition,
        "WebAssembly, without": median(times[0]),
        "Added, %": Math.round(100 * (medianRatio(times[1], times[0]) - 1)),
        "Native, without": median(times[2]),
        "Native added, %": Math.round(100 * (medianRatio(times[3], times[2]) - 1)),
      });
    }
  }
  return [{
    title: "What further physics adds to the nanoseconds per coefficient and step:",
    rows,
  }];
}
