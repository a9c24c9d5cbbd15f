import type { Panel } from "../../src/analysis/draw/figure.ts";
import { italic, numeral, superscript } from "../../src/analysis/draw/markup.ts";
import { fitEnergy } from "../../src/analysis/fit.ts";
import { readSeries } from "../../src/analysis/quantities.ts";
import type { Store } from "../../src/store/types.ts";
import {
  type Figures,
  massAndEnergyErrors,
  readReference,
  REFERENCE,
  REFERENCE_KEY,
  type Run,
} from "./parts.ts";

const WAVES = [{ k: 0.3, amplitude: 1e-5, end: 40 }, { k: 0.4, amplitude: 0.01, end: 30 }];

/** Roots that are damped faster have died away by then. */
const FIT_FROM = 7;

export async function landauFigures(run: Run): Promise<Figures> {
  const errors: Panel[] = [];
  const damping: Panel[] = [];
  for (const { k, amplitude, end } of WAVES) {
    const name = `landau-k${k}`;
    const store = await run(name, "landau", [
      `constants.k=${k}`,
      `constants.amplitude=${amplitude}`,
      `time.end=${end}`,
      "time.cfl=0.3",
    ]);
    const title = `${italic("k")} = ${k}, ${italic("A")} = 10${
      superscript(numeral(Math.log10(amplitude)))
    }`;
    errors.push(...(await massAndEnergyErrors(store)).map((panel) => ({ ...panel, title })));
    damping.push({ ...await dampingPanel(store, name), title });
  }
  return { conservation: { panels: errors }, damping: { panels: damping } };
}

async function dampingPanel(store: Store, name: string): Promise<Panel> {
  const [times, energy] = [await readSeries(store, "time"), await readSeries(store, "electric")];
  const reference = await readReference(name);
  const theory = JSON.parse(await Deno.readTextFile(new URL("linear-theory.json", REFERENCE)));
  const fit = fitEnergy(times, energy, { from: FIT_FROM });
  const line = (rate: number): { x: number[]; y: number[] } => ({
    x: [0, fit.to],
    y: [0, fit.to].map((time) => (fit.amplitude * Math.exp(rate * (time - fit.from))) ** 2),
  });
  const exact: number = theory.entries[name].growth_rate;
  const rate = (value: number): string => `${italic("γ")} = ${numeral(value, 4)}`;
  return {
    x: { label: italic("t"), range: [0, fit.to] },
    y: { label: "electric energy", log: true, range: [3e-6 * energy[0], 2 * energy[0]] },
    curves: [
      { x: times, y: energy, colour: 0, label: "Larmor" },
      { ...REFERENCE_KEY, x: reference.time, y: reference.electric_x },
      { ...line(fit.rate), colour: 1, label: `fit, ${rate(fit.rate)}` },
      { ...line(exact), style: "dotted", label: `linear theory, ${rate(exact)}` },
    ],
  };
}
