// The two-stream and Weibel instabilities have the same kinds of figure.

import { boxSide } from "../../src/analysis/box.ts";
import type { Curve, Panel, Range } from "../../src/analysis/draw/figure.ts";
import { italic, symbol } from "../../src/analysis/draw/markup.ts";
import { profilePanels, spaceTimePanels } from "../../src/analysis/panels/fields.ts";
import { exchangePanel } from "../../src/analysis/panels/histories.ts";
import { phasePanels } from "../../src/analysis/panels/phase_space.ts";
import { readSeries } from "../../src/analysis/quantities.ts";
import type { Store } from "../../src/store/types.ts";
import {
  type Figures,
  massAndEnergyErrors,
  readReference,
  REFERENCE_KEY,
  type Run,
} from "./parts.ts";

interface Instability {
  name: string;
  end: number;
  /** Changes to the shipped case, for both grids. */
  set: string[];
  velocity: string;
  phaseTimes: number[];
  /** The times of the reference's profiles. */
  profileTimes: number[];
  /** How long the reference can be trusted. */
  referenceEnd: number;
  energyRange: Range;
}

export const TWO_STREAM: Instability = {
  name: "two-stream",
  end: 50,
  // Energies need far less, but the narrow beams ring in phase space at the shipped order.
  set: ["method.order=128"],
  velocity: "v_x",
  phaseTimes: [0, 40, 45, 48],
  profileTimes: [20, 30, 40],
  referenceEnd: 50,
  energyRange: [1e-16, 1],
};

export const WEIBEL: Instability = {
  name: "weibel",
  end: 120,
  set: [],
  velocity: "v_y",
  phaseTimes: [0, 30, 50, 70, 80, 90],
  profileTimes: [30, 50, 70],
  referenceEnd: 92,
  energyRange: [1e-15, 1],
};

/** The fields, with their headings in the reference. */
const FIELDS = { E_x: "E1", E_y: "E2", B_z: "B3" };

const ENERGIES = [
  { name: "kinetic", label: "kinetic", colour: 3 },
  { name: "magnetic", label: symbol("B_z"), colour: 1 },
  { name: "electric_x", label: symbol("E_x"), colour: 0 },
  { name: "electric_y", label: symbol("E_y"), colour: 2 },
];

export async function instabilityFigures(problem: Instability, run: Run): Promise<Figures> {
  const { name, end, velocity, phaseTimes, profileTimes } = problem;
  const set = [...problem.set, `time.end=${end}`];
  const store = await run(name, name, [
    ...set,
    "output.every=0.5",
    "output.velocity_points=192",
    `output.marginals=["${velocity}"]`,
  ]);
  const half = Math.round(store.attributes.case.domain.cells[0] / 2);
  const coarse = await run(`${name}-coarse`, name, [...set, `domain.cells=[${half}]`]);
  const quantity = Object.keys(FIELDS);
  const diagrams = await spaceTimePanels(store, { quantity, to: profileTimes.at(-1) });
  const energies = await energyPanels(problem, store, coarse);
  const phase = await phasePanels(store, { time: phaseTimes });
  return {
    summary: { panels: [energies[1], phase[phase.length - 1]] },
    conservation: { panels: [...await massAndEnergyErrors(store), await exchangePanel(store, {})] },
    energies: { panels: energies },
    phase: { panels: phase },
    fields: { panels: [...diagrams, ...await comparedProfiles(problem, store)] },
  };
}

async function energyCurves(store: Store): Promise<Curve[]> {
  const x = await readSeries(store, "time");
  return Promise.all(ENERGIES.map(async ({ name, label, colour }) => {
    const y = (await readSeries(store, name)).map((energy) => energy / boxSide(store, "x").length);
    return { x, y, label, colour };
  }));
}

async function energyPanels(problem: Instability, store: Store, coarse: Store): Promise<Panel[]> {
  const curves = await energyCurves(store);
  const reference = await readReference(problem.name);
  const trusted = reference.time.filter((time) => time <= problem.referenceEnd);
  const expected = ENERGIES.map(({ name, colour }) => ({
    x: trusted,
    y: reference[name].map((energy) => energy / boxSide(store, "x").length),
    colour,
  }));
  const overlay = (title: string, others: Curve[], label?: string): Panel => ({
    title,
    x: { label: italic("t"), range: [0, problem.end] },
    y: { label: `energy / ${italic("L")}`, log: true, range: problem.energyRange },
    curves: [
      ...curves,
      ...others.map((other): Curve => ({ ...other, label: "", style: "dashed", overlaid: true })),
      { ...REFERENCE_KEY, label },
    ],
  });
  const cells = (run: Store): string => `${run.attributes.case.domain.cells[0]} cells`;
  return [
    overlay(`${cells(store)} and ${cells(coarse)}`, await energyCurves(coarse), cells(coarse)),
    overlay(`${cells(store)} and the reference`, expected, REFERENCE_KEY.label),
  ];
}

async function comparedProfiles(problem: Instability, store: Store): Promise<Panel[]> {
  const time = problem.profileTimes;
  const references = await Promise.all(time.map((t) => readReference(`${problem.name}-t${t}`)));
  const panels = await profilePanels(store, { quantity: Object.keys(FIELDS), time });
  return Object.values(FIELDS).map((heading, i) => ({
    ...panels[i],
    curves: [
      ...panels[i].curves!,
      ...references.map((table, colour): Curve => ({
        x: table.x,
        y: table[heading],
        colour,
        style: "dashed",
        overlaid: true,
      })),
      REFERENCE_KEY,
    ],
  }));
}
