import type { Store } from "../../store/types.ts";
import { boxSides } from "../box.ts";
import { addUp } from "../derived/calculus.ts";
import { findCoefficients } from "../derived/distribution.ts";
import { energyWeight } from "../derived/fields.ts";
import { type Curve, extent, type Panel } from "../draw/figure.ts";
import { italic } from "../draw/markup.ts";
import { readWholeField } from "../fitting/modes.ts";
import { fourierPower, shellSums } from "../fourier.ts";
import { ENERGY_DENSITIES } from "../quantities.ts";
import { chooseSpecies } from "../selection.ts";
import { findParities, unfold, unfoldedSides } from "../unfold.ts";
import { chosenFields, curvePanels } from "./fields.ts";
import { quantityLabel } from "./labels.ts";
import type { Request } from "./request.ts";

/** Coefficients are read in blocks of about this many numbers, since a frame may hold gigabytes. */
const BLOCK = 1 << 24;

/** A power this far below the largest is round-off, or zero by symmetry. */
const ROUND_OFF = 1e-22;
const MOST_DOTS = 64;

/** Leaves out the powers that vanish, which would turn the curve into a comb. */
function spectrumCurve(x: number[], y: number[]): Curve {
  const floor = ROUND_OFF * extent([y])[1];
  const kept = (_: number, i: number): boolean => y[i] > floor;
  return { x: x.filter(kept), y: y.filter(kept), dots: y.filter(kept).length <= MOST_DOTS };
}

export function spectrumPanels(store: Store, request: Request): Promise<Panel[]> {
  const { fields } = store.attributes.case;
  const usual = ["electric_energy", ...(fields.model === "maxwell" ? ["magnetic_energy"] : [])];
  return curvePanels(store, request, chosenFields(store, request, usual), {
    axes: (name) => ({
      x: { label: `wave number ${italic("k")}`, log: true },
      y: {
        label: `spectrum of ${
          ENERGY_DENSITIES.has(name) ? name.replace("_", " ") : quantityLabel(name)
        }`,
        log: true,
      },
    }),
    curve: (name, frame, species) => spatialSpectrum(store, name, frame, species),
  });
}

/** With k = 0 it would add up to the quantity's mean square, or to the mean energy density. */
async function spatialSpectrum(
  store: Store,
  name: string,
  frame: number,
  species?: string,
): Promise<Curve> {
  const sides = boxSides(store);
  const weight = ENERGY_DENSITIES.has(name) ? energyWeight(store) : 1;
  // Every component has its modes on one grid of wave numbers: that of the largest unfolding.
  const whole = unfoldedSides(sides, sides.map(() => [1, -1]));
  const cells = whole.map((side) => side.cells);
  const powers: Float64Array[] = [];
  for (const component of ENERGY_DENSITIES.get(name) ?? [name]) {
    const field = await readWholeField(store, component, frame, species);
    powers.push(fourierPower(unfold(field, sides, findParities([field], sides), whole), cells));
  }
  const { wavenumbers, sums } = shellSums(addUp(powers), cells, whole.map((side) => side.length));
  return spectrumCurve(wavenumbers, sums.map((sum) => weight * sum));
}

export function hermitePanels(store: Store, request: Request): Promise<Panel[]> {
  const fields = chooseSpecies(store, request.species).map((species) => ({ name: "", species }));
  return curvePanels(store, request, fields, {
    axes: () => ({
      x: { label: `Hermite order ${italic("m")}` },
      y: { label: "Hermite spectrum", log: true },
    }),
    curve: (_, frame, species) => hermiteSpectrum(store, frame, species!),
  });
}

/** The squared coefficients, summed within each total order and averaged over the box. */
async function hermiteSpectrum(
  store: Store,
  time: number,
  species: string,
): Promise<Curve> {
  const { array, dimension, orders: indices } = await findCoefficients(store, time, species);
  const orders = indices.map((along) => along.reduce((sum, order) => sum + order));
  const { domain } = store.attributes.case;
  const [count, highest] = [orders.length, extent([orders])[1]];
  const cells = domain.cells.reduce((product, side) => product * side);
  const block = Math.ceil(BLOCK / cells);
  const spectrum = new Float64Array(highest + 1);
  for (let first = 0; first < count; first += block) {
    const end = Math.min(first + block, count);
    const { data } = await store.read(array, { time, species, [dimension]: [first, end] });
    for (let i = 0; i < data.length; i++) {
      spectrum[orders[first + i % (end - first)]] += data[i] ** 2 / cells || 0;
    }
  }
  return spectrumCurve([...spectrum.keys()], [...spectrum]);
}
