// The default velocities of a marginal distribution. They stay fixed through a run, so they must
// cover what the species will become.
import { wallsOf } from "../case/boundaries.ts";
import { marginalRange } from "../case/sections/marginals.ts";
import type { Case, Output } from "../case/types.ts";
import { marginalAxes } from "../scheme/diagnostics/frame_columns.ts";
import { footprintOf } from "./footprint.ts";
import type { Sample } from "./sample.ts";
import type { Scales } from "./scales.ts";

/** Thermal speeds to each side of a Maxwellian. */
const DEVIATIONS = 6;

/** A wave that takes the energy of a drift flings some particles this many drifts further. */
const FLUNG = 2;

/** A species whose drift has turned into heat reaches this many drifts from the centre of mass. */
const HEATED = 3.5;

/** In sound speeds: the fastest ions of a sheath, or of a plasma that expands. */
const AMBIPOLAR = 5;

/** The output of a case, with a range for each marginal of each species. */
export function resolveOutput(c: Case, samples: Sample[], scales: Scales): Output {
  const { velocity_range: given, ...output } = c.output;
  // A store from before this key keeps its grid: its resume sets the key to undefined.
  const isKept = "velocity_range" in c.output && given === undefined;
  if (isKept || output.marginals.length === 0) return output;
  const ranges = c.species.map(({ name }, s) => [
    name,
    marginalAxes(c).map((axis, i) =>
      marginalRange(c.output, name, i) ?? cover(c, s, axis, samples, scales)
    ),
  ]);
  return { ...output, velocity_range: Object.fromEntries(ranges) };
}

function cover(c: Case, s: number, axis: number, samples: Sample[], scales: Scales): number[] {
  const { whole, local, hottest, slip } = scales.species[s];
  const isCharged = c.species[s].charge !== 0;
  // A magnetic field, also one that has yet to grow, shares out the energy of all axes.
  const axes = isCharged && c.fields.model === "maxwell" ? [...local.keys()] : [axis];
  const largest = (values: number[]): number => Math.sqrt(Math.max(...axes.map((d) => values[d])));
  const beams = isCharged ? largest(local.map((all, d) => Math.max(all - hottest[d], 0))) : 0;
  const { centre, energy } = drifts(c, scales, axis);
  // Heavy particles get their share of that energy in a wave that traps them, at twice its speed.
  const shared = isCharged ? 2 * Math.sqrt(energy / c.species[s].mass) : 0;
  const flung = FLUNG * Math.hypot(beams / 2, Math.max(largest(slip), shared));
  const heated = HEATED * Math.sqrt(slip[axis]);
  const fall = isUneven(c, samples, s) ? AMBIPOLAR * soundSpeed(c, s, scales) : 0;

  let [low, high] = [whole.velocity[axis] - fall, whole.velocity[axis] + fall];
  if (heated > 0) [low, high] = [Math.min(low, centre - heated), Math.max(high, centre + heated)];
  for (
    const { velocity, deviation, margin } of footprintOf(c, s, samples, scales).axes[axis].peaks
  ) {
    const reach = DEVIATIONS * (axes.length > 1 ? largest(hottest) : deviation) + 2 * margin +
      flung;
    [low, high] = [Math.min(low, velocity - reach), Math.max(high, velocity + reach)];
  }
  const unit = 10 ** Math.floor(Math.log10((high - low) / 20));
  return [Math.floor(low / unit), Math.ceil(high / unit)]
    .map((count) => Number((count * unit).toPrecision(15)) + 0);
}

/** The charged species' centre of mass, and twice the energy of their drifts for each particle. */
function drifts(c: Case, scales: Scales, axis: number): { centre: number; energy: number } {
  const sum = (term: (mass: number, velocity: number) => number): number =>
    c.species.reduce((total, { charge, mass }, s) => {
      const { density, velocity } = scales.species[s].whole;
      return charge === 0 ? total : total + density * term(mass, velocity[axis]);
    }, 0);
  const centre = sum((mass, velocity) => mass * velocity) / sum((mass) => mass);
  return {
    centre,
    energy: sum((mass, velocity) => mass * (velocity - centre) ** 2) / sum(() => 1) || 0,
  };
}

/** Whether the species can fall down a potential as large as the others' temperature. */
function isUneven(c: Case, samples: Sample[], s: number): boolean {
  const densities = samples.map(({ species }) =>
    species[s].reduce((n, part) => n + part.density, 0)
  );
  return wallsOf(c).length > 0 || Math.max(...densities) > 2 * Math.min(...densities);
}

function soundSpeed(c: Case, s: number, scales: Scales): number {
  const { charge, mass } = c.species[s];
  const potentials = c.species.map((other, r) =>
    other.charge * charge < 0 && other.mass <= mass
      ? other.mass * Math.max(...scales.species[r].hottest) / Math.abs(other.charge)
      : 0
  );
  return Math.sqrt(Math.abs(charge) * Math.max(...potentials) / mass);
}
