import { lineStart, strideOf } from "../domain/cell_tables.ts";
import { polynomialWeights } from "../hermite/convection.ts";
import { copyBasis, intoMiddleBasis } from "./cell_basis.ts";
import { isReady } from "./ghosts.ts";
import type { Model } from "./model.ts";
import { ARGUMENT } from "./slots.ts";
import { recordOf, type SpeciesBench, type Stage } from "./workbench.ts";

/** Free streaming along one axis, in place, line by line. */
export const streamPolynomial: Stage = (bench, tile) => {
  if (!isReady(bench, tile)) return;
  const { model, heap } = bench;
  const { reach } = model;
  const axis = bench.arguments[ARGUMENT.axis];
  const duration = bench.arguments[ARGUMENT.duration];
  const [stride, length] = [strideOf(tile.half, axis), tile.half[axis]];
  for (const species of bench.species) {
    const { kernels, recordBytes } = species;
    const { stencil } = kernels;
    const parts = kernels.prepareStream(axis, weightsOf(model, species, axis, duration));
    for (let line = 0; line < tile.pairCount / length; line++) {
      const first = recordOf(species, tile.firstPair + lineStart(line, stride, length));
      const ghosts = species.at.ghosts[tile.place][axis] + 2 * reach * line * recordBytes;
      for (let part = 0; part < parts; part++) {
        // The ghosts before the line serve as a ring that holds the old values of the last cells.
        for (let place = 0, oldest = 0; place < length; place++) {
          for (let k = 0; k < reach; k++) {
            stencil[k] = ghosts +
              (oldest + k < reach ? oldest + k : oldest + k - reach) * recordBytes;
          }
          for (let k = 0, at = place; k <= reach; k++, at++) {
            stencil[reach + k] = at < length
              ? first + at * stride * recordBytes
              : ghosts + (reach + at - length) * recordBytes;
          }
          const saved = stencil[0];
          if (species.spec.local) {
            intoMiddleBasis(species);
            copyBasis(heap, stencil[reach], saved);
          }
          kernels.stream(part, saved);
          if (++oldest === reach) oldest = 0;
        }
      }
    }
  }
};

/** The weights are kept for as long as the step stays the same. */
function weightsOf(
  model: Model,
  species: SpeciesBench,
  axis: number,
  duration: number,
): number[][] {
  if (species.streaming[axis]?.duration !== duration) {
    const ratio = duration * species.unit[axis] / model.spacing[axis];
    // More than a half would let damping and interpolation together overshoot.
    const damping = Math.min(0.5, -Math.expm1(-species.gridDamping * duration));
    species.streaming[axis] = { duration, weights: polynomialWeights(model.reach, ratio, damping) };
  }
  return species.streaming[axis].weights;
}
