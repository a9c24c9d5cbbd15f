// The diagnostics of every step, in the order in which they report.
import type { ResolvedCase } from "../../case/types.ts";
import { trapping } from "../adaptation/trapping.ts";
import type { Carried } from "../carried.ts";
import { coulombMeans } from "../collisions/frequency.ts";
import { drivePace } from "../drive/pace.ts";
import { formulaFaults } from "../drive/tile_values.ts";
import type { Totals } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import { defineStage } from "../stage.ts";
import { breakdown } from "./breakdown.ts";
import { budget } from "./budget.ts";
import { constraints } from "./constraints.ts";
import type { Diagnostic, HistoryColumns, HistoryRow, Instant } from "./diagnostic.ts";
import { faults } from "./faults.ts";
import { fieldEnergy } from "./field_energy.ts";
import { fluctuations } from "./fluctuations.ts";
import { marginalCover } from "./marginal_cover.ts";
import { moments } from "./moments.ts";
import { probes } from "./probes.ts";
import { rates } from "./rates.ts";
import { roughness } from "./roughness.ts";

const DIAGNOSTICS: Diagnostic[] = [
  faults,
  formulaFaults,
  fieldEnergy,
  fluctuations,
  moments,
  coulombMeans,
  budget,
  breakdown,
  constraints,
  probes,
  marginalCover,
  trapping,
  rates,
  drivePace,
  roughness,
];

export const measure = defineStage<Instant>("measure", (view, tile, instant) => {
  for (const diagnostic of DIAGNOSTICS) diagnostic.measure?.(view, tile, instant);
});

/** Turns a step's sums into a row of the history, and enters the step in `carried`. */
export function reportStep(
  model: Model,
  carried: Carried,
  totals: Totals,
  { step, time, dt }: Instant,
): HistoryRow {
  const row = { scalars: { time, dt }, species: {} };
  const report = { model, carried, totals, row, step, time, dt };
  for (const diagnostic of DIAGNOSTICS) diagnostic.report?.(report);
  return row;
}

export function historyColumns(c: ResolvedCase): HistoryColumns {
  const columns = DIAGNOSTICS.map((diagnostic) => diagnostic.columns?.(c));
  return {
    scalars: Object.assign(
      { time: "time at the end of the step", dt: "length of the step" },
      ...columns.map((some) => some?.scalars),
    ),
    species: Object.assign({}, ...columns.map((some) => some?.species)),
  };
}
