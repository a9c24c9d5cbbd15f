// Doubts about the grid.
import { hasNoise } from "../../case/formula.ts";
import { speciesKey } from "../../case/settings.ts";
import { hasAbsorbingWall } from "../../case/boundaries.ts";
import { backgroundOf } from "../background.ts";
import { NEGATIVE_DENSITY, UNDERSHOOT } from "../diagnostics/faults.ts";
import { PARTICLES } from "../diagnostics/moments.ts";
import { FOURTH_DIFFERENCE, SECOND_DIFFERENCE } from "../diagnostics/roughness.ts";
import { finerGrid, percent, type Warning } from "./warning.ts";

const LARGEST_UNDERSHOOT = 0.01;
/** As a share of the species' particles. */
const LARGEST_NEGATIVE = 0.01;
/** `field_damping` smooths E, and so makes the same plasma look better resolved. */
const FEWEST_CELLS_PER_WAVE = { plain: 4, damped: 4.5 };
/** As a share of the largest rms charge density so far. */
const LARGEST_GAUSS_ERROR = 0.02;

/** In a fixed basis that is the start of a diverging series; in one that adapts, ripples of the grid. */
export const negativeDensity: Warning = ({ model, totals }) => {
  const kind = "undershoot";
  for (let s = 0; s < model.species.length; s++) {
    if (totals.maximum(UNDERSHOOT, s) > LARGEST_UNDERSHOOT) {
      const reason = `the density or temperature of species "${
        model.species[s].name
      }" dips below zero in places`;
      return { kind, reason, mend: `${speciesKey(model, s)}.basis = "auto"` };
    }
    const negative = totals.sum(NEGATIVE_DENSITY, s);
    if (negative === 0) continue;
    const share = negative / totals.sum(PARTICLES, s);
    if (!(share > LARGEST_NEGATIVE)) continue;
    const reason = `the density of species "${model.species[s].name}" dips below zero, by ${
      percent(share)
    } of its particles`;
    return { kind, reason, mend: finerGrid(model) };
  }
};

/** A sheath starts with no thickness, on any grid, and takes a plasma period to reach its own. */
function isSheathForming({ model, carried, row }: Parameters<Warning>[0]): boolean {
  return carried.frequency > 0 && row.scalars.time * carried.frequency < 2 * Math.PI &&
    hasAbsorbingWall(model.case);
}

export const coarseGrid: Warning = (evidence) => {
  const { model, carried, totals, row } = evidence;
  // Fields a millionth of the thermal ones in size may be rounding noise, which is always rough.
  const second = totals.sum(SECOND_DIFFERENCE);
  const energy = second * model.cellVolume * model.frequencyRatio ** 2;
  const isAboveNoise = energy > 1e-12 * row.scalars.total;
  carried.largest_curvature = Math.max(carried.largest_curvature ?? 0, second);
  if (!(isAboveNoise && second > 0.5 * carried.largest_curvature)) return;
  const sine = Math.min(1, (totals.sum(FOURTH_DIFFERENCE) / second / 16) ** 0.25);
  const cellsPerWave = Math.PI / Math.asin(sine);
  const fewest = FEWEST_CELLS_PER_WAVE[model.method.field_damping ? "damped" : "plain"];
  if (cellsPerWave >= fewest || isSheathForming(evidence)) return;
  // So is a seed of noise, until the fields have grown to a hundredth.
  if (energy < 1e-4 * row.scalars.total && hasNoise(model.case)) return;
  return {
    kind: "grid",
    reason: `the fields have structure with ${
      cellsPerWave.toFixed(1)
    } cells per wavelength, so the grid is too coarse`,
    mend: finerGrid(model),
  };
};

export const brokenGaussLaw: Warning = (evidence) => {
  const { model, carried, row: { scalars } } = evidence;
  carried.largest_charge = Math.max(carried.largest_charge ?? 0, scalars.charge_rms);
  const growth = scalars.gauss_error - carried.initial_gauss_error;
  if (!(growth > LARGEST_GAUSS_ERROR * carried.largest_charge) || isSheathForming(evidence)) return;
  if (
    growth <= 1e-3 * backgroundOf(model, carried).chargeScale ||
    model.species.every(({ charge }) => charge === 0)
  ) return;
  // Poisson's equation is solved; what is left is the mean of a charge that sources have brought.
  if (model.case.fields.model === "poisson" && model.case.species.some(({ source }) => source)) {
    return;
  }
  const canClean = !model.method.gauss_cleaning && model.case.fields.model !== "poisson";
  return {
    kind: "gauss",
    reason: `gauss_error has grown to ${
      scalars.gauss_error.toPrecision(2)
    }, against a charge density of ${carried.largest_charge.toPrecision(2)}`,
    mend: canClean ? "method.gauss_cleaning = true" : finerGrid(model),
  };
};
