// The Lorentz step. The mean velocity and the energy take their exact values from the midpoint
// rule, which is what balances the field's energy; a Taylor series moves the rest of the expansion.
import type { PatchTile } from "../domain/patch.ts";
import { emptyImpulse, filterFactors, type Impulse } from "../hermite/force.ts";
import { chargeCarrier, movedDensity } from "./cleaning.ts";
import { fluidRow, readFluid } from "./fluid.ts";
import { advanceElectric, flux, midpointFlux } from "./maxwell.ts";
import { ARGUMENT, FIELD, FLUID } from "./slots.ts";
import { recordOf, type SpeciesBench, type Stage, type Workbench } from "./workbench.ts";

/** Four Taylor terms amplify nothing up to a phase of 2.8. */
const LARGEST_PHASE = 2;
const MOST_SUBSTEPS = 100;

const impulses = [emptyImpulse(), emptyImpulse()];
/** For each lane: what its low coefficients are to become. */
const targets = [0, 1].map(() => ({ first: new Float64Array(3), second: new Float64Array(4) }));
const turning = new Float64Array(3);
const pushing = new Float64Array(3);

/** Advances E and every species, given the midpoint B. */
export const lorentz: Stage = (bench, tile) => {
  advanceElectric(bench, tile);
  const dt = bench.arguments[ARGUMENT.dt];
  for (const species of bench.species) {
    const { filter, kernels, spec } = species;
    if (filter && species.filterStep !== dt) {
      kernels.setFilter(filterFactors(spec.order, filter.rate * dt, filter.power));
      species.filterStep = dt;
    }
    accelerateTile(bench, species, tile);
  }
};

function accelerateTile(bench: Workbench, species: SpeciesBench, tile: PatchTile): void {
  const { cellOfSlot, slotOfCell, fluid, model } = bench;
  const { kernels, charge, mass } = species;
  const alpha = bench.arguments[ARGUMENT.dt] / 2 * model.frequencyRatio * charge / mass;
  const isCarrier = species.index === chargeCarrier(bench);
  for (let pair = tile.firstPair; pair < tile.firstPair + tile.pairCount; pair++) {
    const record = recordOf(species, pair);
    for (let lane = 0; lane < 2; lane++) {
      const cell = cellOfSlot[2 * pair + lane];
      findImpulse(bench, species, cell * FIELD.width, alpha, impulses[lane]);
      findTargets(bench, species, cell, record / 8 + lane, alpha, lane);
    }
    kernels.accelerate(record, impulses);
    for (let lane = 0; lane < 2; lane++) {
      const cell = cellOfSlot[2 * pair + lane];
      meetTargets(bench.heap, species, record / 8 + lane, lane);
      if (isCarrier) {
        bench.heap[record / 8 + lane + species.zeroth] += movedDensity(bench, species, cell);
      }
      // A cell that both halves hold keeps its old moments until its later slot has used them.
      if (slotOfCell[cell] !== 2 * pair + lane) continue;
      readFluid(bench, species, record / 8 + lane, cell);
      const row = fluidRow(bench, cell, species.index);
      fluid[row + FLUID.tailNorm] = kernels.norms[lane];
      fluid[row + FLUID.norm] = kernels.norms[2 + lane];
    }
  }
}

/** The impulse, about the centre of the basis, whose exact flow is the midpoint rule's map. */
function findImpulse(
  { fields, model }: Workbench,
  { spec, unit, anisotropy, pushPhase }: SpeciesBench,
  row: number,
  alpha: number,
  impulse: Impulse,
): void {
  const { push, turn } = impulse;
  let squared = 0;
  for (let d = 0; d < 3; d++) {
    turning[d] = 2 * alpha * fields[row + FIELD.midB + d];
    pushing[d] = 2 * alpha * fields[row + FIELD.midE + d];
    squared += turning[d] * turning[d];
  }
  const isPapers = model.isFirstOrder && spec.local;
  const angle = Math.sqrt(squared);
  // The midpoint rule turns by 2 atan(angle / 2), about the same drift as the true motion.
  const slowing = isPapers || angle < 1e-8 ? 1 : 2 * Math.atan(angle / 2) / angle;
  const along = slowing === 1 ? 0 : (1 - slowing) / squared *
    (pushing[0] * turning[0] + pushing[1] * turning[1] + pushing[2] * turning[2]);
  let phase = spec.order * angle * anisotropy;
  for (let d = 0; d < unit.length; d++) {
    let total = (slowing * pushing[d] + along * turning[d]) / unit[d];
    for (let l = 0; l < unit.length; l++) {
      if (l === d) continue;
      const sign = l === d + 1 || l === d - 2 ? 1 : -1;
      turn[3 * d + l] = sign * slowing * turning[3 - d - l] * unit[l] / unit[d];
      total += turn[3 * d + l] * spec.centre[l];
    }
    push[d] = spec.local ? 0 : total;
    phase += Math.abs(push[d]) * pushPhase[d];
  }
  // `phase` bounds how far the top order moves. The series is as short as that allows.
  impulse.terms = phase === 0 ? 0 : isPapers ? 1 : phase < 0.05 ? 2 : phase < 0.7 ? 3 : 4;
  impulse.substeps = !isPapers && phase > LARGEST_PHASE
    ? Math.min(MOST_SUBSTEPS, Math.ceil(phase / LARGEST_PHASE))
    : 1;
}

/** Notes the entries e_d and the energy that the step leads to. A local basis moves at once. */
function findTargets(
  bench: Workbench,
  species: SpeciesBench,
  cell: number,
  place: number,
  alpha: number,
  lane: number,
): void {
  const { heap, fields } = bench;
  const { spec, unit } = species;
  const { first, second } = targets[lane];
  const row = cell * FIELD.width;
  const density = heap[place + species.zeroth];
  midpointFlux(bench, row, fluidRow(bench, cell, species.index), FIELD.midE, alpha);
  // The gain of half the integral of |v|^2 f that falls to the entries 2 e_d.
  let gain = fields[row + FIELD.heat] *
    bench.arguments[ARGUMENT.heatShare + 3 * species.index] /
    species.mass;
  for (let d = 0; d < unit.length; d++) {
    const next = d === 2 ? 0 : d + 1;
    const last = d === 0 ? 2 : d - 1;
    const electric = fields[row + FIELD.midE + d];
    const magnetic = flux[next] * fields[row + FIELD.midB + last] -
      flux[last] * fields[row + FIELD.midB + next];
    const change = 2 * alpha * (density * electric + magnetic);
    first[d] = heap[place + species.first[d]];
    second[d] = heap[place + species.second[d]];
    if (spec.local) heap[place + 2 * d] += change / (density * unit[d]);
    else {
      first[d] += change / unit[d];
      gain += 2 * alpha * electric * flux[d] - spec.centre[d] * unit[d] * change;
    }
  }
  second[3] = gain;
}

function meetTargets(heap: Float64Array, species: SpeciesBench, place: number, lane: number): void {
  const { unit, energyShare } = species;
  const { first, second } = targets[lane];
  let missing = second[3];
  for (let d = 0; d < unit.length; d++) {
    heap[place + species.first[d]] = first[d];
    missing -= unit[d] * unit[d] * (heap[place + species.second[d]] - second[d]);
  }
  for (let d = 0; d < unit.length; d++) heap[place + species.second[d]] += energyShare[d] * missing;
}
