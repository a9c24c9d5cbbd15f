import { backgroundOf } from "../background.ts";
import type { Carried } from "../carried.ts";
import type { Totals } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import type { HistoryRow } from "./diagnostic.ts";
import { UNDERSHOOT } from "./faults.ts";
import { FOURTH_DIFFERENCE, SECOND_DIFFERENCE } from "./roughness.ts";

/**
 * The share of the squared norm in each of the top orders. Filaments fill the tail of any series,
 * but a longer one spreads them thinner.
 */
const LARGEST_TAIL_PER_ORDER = 0.005;
const LARGEST_TAIL = 0.25;
const LARGEST_UNDERSHOOT = 0.01;
const FEWEST_CELLS_PER_WAVE = 4;
/** As a share of the largest rms charge density so far. */
const LARGEST_GAUSS_ERROR = 0.05;

/** The reasons not to trust the run that this step has added. `carried` notes those already given. */
export function newWarnings(
  model: Model,
  carried: Carried,
  totals: Totals,
  { scalars, species }: HistoryRow,
): string[] {
  const warnings: string[] = [];
  const warn = (kind: string, text: () => string): void => {
    if (carried[`warned_${kind}`]) return;
    carried[`warned_${kind}`] = 1;
    warnings.push(`at t = ${Number(scalars.time.toPrecision(4))} ${text()}`);
  };
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

  species.tail.forEach((tail, s) => {
    const { name, spec } = model.species[s];
    if (tail <= Math.min(LARGEST_TAIL, LARGEST_TAIL_PER_ORDER * spec.order / 4)) return;
    warn(
      `tail_${s}`,
      () =>
        `the top quarter of the orders holds ${percent(tail)} of species "${name}", so order ` +
        `${spec.order} is too low; raise method.order` +
        (spec.local ? "" : ", or its basis_temperature if it has heated"),
    );
  });

  if (totals.maximum(UNDERSHOOT) > LARGEST_UNDERSHOOT) {
    warn(
      "undershoot",
      () =>
        "a density or temperature dips below zero in places; raise method.order or domain.cells",
    );
  }

  // Fields a millionth of the thermal ones in size may be rounding noise, which is always rough.
  const second = totals.sum(SECOND_DIFFERENCE);
  const isAboveNoise =
    second * model.cellVolume * model.frequencyRatio ** 2 > 1e-12 * scalars.total;
  carried.largest_curvature = Math.max(carried.largest_curvature ?? 0, second);
  if (isAboveNoise && second > 0.5 * carried.largest_curvature) {
    const sine = Math.min(1, (totals.sum(FOURTH_DIFFERENCE) / second / 16) ** 0.25);
    const cellsPerWave = Math.PI / Math.asin(sine);
    if (cellsPerWave < FEWEST_CELLS_PER_WAVE) {
      warn(
        "grid",
        () =>
          `the fields have structure with ${
            cellsPerWave.toFixed(1)
          } cells per wavelength, so the ` +
          "grid is too coarse; raise domain.cells",
      );
    }
  }

  carried.largest_charge = Math.max(carried.largest_charge ?? 0, scalars.charge_rms);
  const growth = scalars.gauss_error - carried.initial_gauss_error;
  if (
    growth > LARGEST_GAUSS_ERROR * carried.largest_charge &&
    growth > 1e-3 * backgroundOf(model, carried).chargeScale &&
    model.species.some(({ charge }) => charge !== 0)
  ) {
    warn(
      "gauss",
      () =>
        `gauss_error has grown to ${
          scalars.gauss_error.toPrecision(2)
        }, against a charge density ` +
        `of ${carried.largest_charge.toPrecision(2)}; ` +
        (model.method.gauss_cleaning ? "raise domain.cells" : "set method.gauss_cleaning = true"),
    );
  }

  if (model.case.time.step !== undefined && scalars.dt * carried.crossing_rate > 1) {
    warn(
      "step",
      () => "the plasma has become too fast for the fixed step; lower time.step or set time.cfl",
    );
  }
  return warnings;
}
