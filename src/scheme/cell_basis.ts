// The basis of a cell, in the species' units. A `place` is a cell's address divided by 8.
import type { HermiteBasis } from "../hermite/basis.ts";
import { BASIS_SLOTS, VARIANCE_SLOT } from "../kernels/record.ts";
import type { SpeciesBench } from "./workbench.ts";

export function centreAt(
  heap: Float64Array,
  { spec }: SpeciesBench,
  place: number,
  axis: number,
): number {
  return spec.local ? heap[place + 2 * axis] : spec.centre[axis];
}

export function varianceAt(
  heap: Float64Array,
  { spec }: SpeciesBench,
  place: number,
  axis: number,
): number {
  return spec.local ? heap[place + 2 * VARIANCE_SLOT] : spec.variance[axis];
}

export function basisAt(heap: Float64Array, species: SpeciesBench, place: number): HermiteBasis {
  return {
    centre: species.unit.map((_, axis) => centreAt(heap, species, place, axis)),
    variance: species.unit.map((_, axis) => varianceAt(heap, species, place, axis)),
  };
}

export function copyBasis(heap: Float64Array, source: number, target: number): void {
  for (let i = 0; i < 2 * BASIS_SLOTS; i++) heap[target / 8 + i] = heap[source / 8 + i];
}

/**
 * Replaces the outer records of the stencil by copies in the middle one's basis. Cutting these
 * off at the order is the paper's hyperbolic regularisation.
 */
export function intoMiddleBasis({ kernels, spec, converted, recordBytes }: SpeciesBench): void {
  const { stencil } = kernels;
  for (let k = 0; k < stencil.length; k++) {
    if (k === spec.reach) continue;
    kernels.changeBasis(stencil[k], stencil[spec.reach], converted + k * recordBytes);
    stencil[k] = converted + k * recordBytes;
  }
}

/** Moves the local basis of both cells of a record to their mean velocity and variance. */
export function recentre(heap: Float64Array, species: SpeciesBench, record: number): void {
  const { first, second, converted } = species;
  for (let lane = 0; lane < 2; lane++) {
    const [place, basis] = [record / 8 + lane, converted / 8 + lane];
    const density = heap[place + species.zeroth];
    let spread = 0;
    for (let axis = 0; axis < first.length; axis++) {
      const shift = heap[place + first[axis]] / density;
      heap[basis + 2 * axis] = heap[place + 2 * axis] + shift;
      spread += 2 * heap[place + second[axis]] / density - shift * shift;
    }
    heap[basis + 2 * VARIANCE_SLOT] = heap[place + 2 * VARIANCE_SLOT] + spread / first.length;
  }
  species.kernels.changeBasis(record, converted, record);
}
