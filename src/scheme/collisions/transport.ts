// Keeps viscosity and heat conduction right when a step holds many collisions.
//
// Streaming makes a stress and a heat flux, S of each in a step. If collisions then damp them by
// exp(-z), the gas behaves as if it collided only twice a step, however large z is. With streaming
// as a steady source they would instead end the step at S (1 - exp(-z)) / z. Adding the difference
// gives that, for any z, and changes nothing in a uniform gas.
import type { Collisions } from "../../case/sections/collisions.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import { defineCellArray, type Scalar } from "../memory/cell_arrays.ts";
import type { Model } from "../model.ts";
import type { SpeciesView, ThreadView } from "../thread_view.ts";
import { meanDecay } from "./exchange.ts";
import { type RecordWork, squaredLength } from "./fluid_formulas.ts";
import { fluxesFrom, readFluxes } from "./fluxes.ts";
import { pairsOf } from "./frequency.ts";
import { MaxwellianAdder } from "./maxwellians.ts";

/** The paper's first-order step has no second half of streaming for the correction to count on. */
export function hasTransport(model: Model): boolean {
  return model.activeAxes.length > 0 && !model.isFirstOrder &&
    pairsOf(model.case).some(({ first, second }) => first === second);
}

/** What `readFluxes` gave before streaming. */
const NOTED = ["First", "Second", "Third"].map((part) =>
  defineCellArray(`fluxesBeforeStreaming${part}`, "polar", {
    perSpecies: true,
    isUsed: hasTransport,
  })
);

/** The rates at which the stress and the heat flux decay, in collision frequencies. */
export const FLUX_DECAY: Record<Collisions["model"], { stress: number; heat: number }> = {
  dougherty: { stress: 2, heat: 3 },
  bgk: { stress: 1, heat: 1 },
};

/** Below this z the correction, z^2 / 12 of the viscosity, is left out. */
const SMALLEST_CORRECTED = 0.05;

/** What a steady source leaves after a step, less what half of it before and half after would. */
export function shortfall(z: number): number {
  return z < SMALLEST_CORRECTED ? 0 : meanDecay(z) - (1 + Math.exp(-z)) / 2;
}

function notedArrays({ memory }: ThreadView, { index }: SpeciesView): Scalar[] {
  return NOTED.flatMap((array) => memory.open(array, index));
}

/** The program for before streaming. */
export function noteFluxes(k: OverRecord, view: ThreadView, species: SpeciesView): void {
  const noted = notedArrays(view, species);
  readFluxes(k, species).fluxes.forEach((value, i) => k.write(noted[i], value));
}

/** Prepares to add these shares of the stress and the heat flux that streaming has made. */
export function describeCorrection(
  k: OverRecord,
  view: ThreadView,
  species: SpeciesView,
  shares: { stress: Scalar; heat: Scalar },
): RecordWork {
  const noted = notedArrays(view, species);
  const { fluid: { density, velocity, variance }, fluxes } = readFluxes(k, species);
  const made = fluxes.map((value, i) => k.of`${value} - ${k.read(noted[i])}`);
  const [stress, heat] = [made.slice(0, -velocity.length), made.slice(-velocity.length)];
  const squared = k.of`${squaredLength(k, stress)} + ${squaredLength(k, heat)} / (${
    (velocity.length + 2) ** 2
  } * ${variance})`;
  // No gradient makes as much as the pressure in a step: that is the edge of a vacuum.
  const isSound = k.of`sqrt(${squared}) < ${density} * ${variance} ? 1 : 0`;
  const [ofStress, ofHeat] = [k.read(shares.stress), k.read(shares.heat)];
  const added = fluxesFrom(
    made.map((value, i) =>
      k.of`${isSound} > 0 ? ${value} * ${i < stress.length ? ofStress : ofHeat} : 0`
    ),
    velocity.length,
  );
  const adder = new MaxwellianAdder(species, "fluxes");
  const bell = { velocity, variance: velocity.map(() => variance) };
  adder.describeFluxes(k, k.of`${isSound} * abs(${ofHeat})`, bell, added.stress, added.heat);
  return (record) => adder.addFluxes(record);
}
