import type { Frame } from "./frame.ts";

/** Of a species' peak density. Below it, velocity and temperature are ratios of numerical errors. */
const THINNEST = 1e-3;

/** A density that dips below zero shows the size of its error; a true one stands this far above. */
const ABOVE_ERROR = 10;

/** However much the density rings, cells with this share of the peak hold particles. */
const SURELY_PRESENT = 0.05;

/** The values, with NaN in the cells where the frame's species is absent. */
export async function wherePresent(frame: Frame, values: Float64Array): Promise<Float64Array> {
  const [density, temperature] = await Promise.all([
    frame.read("density"),
    frame.read("temperature"),
  ]);
  const peak = density.reduce((most, value) => Math.max(most, value), 0);
  const dip = density.reduce((most, value) => Math.max(most, -value), 0);
  const least = Math.min(Math.max(THINNEST * peak, ABOVE_ERROR * dip), SURELY_PRESENT * peak);
  return values.map((value, i) => density[i] > least && temperature[i] >= 0 ? value : NaN);
}
