import { polynomialWeights } from "../../hermite/convection.ts";
import { completeGhosts, type TileChoice } from "../boundaries/ghosts.ts";
import { applyWalls } from "../boundaries/walls.ts";
import { defineStage } from "../stage.ts";
import { perSpecies } from "../thread_view.ts";

/** Free streaming along one axis, in place, line by line. */
export const streamPolynomial = defineStage<{ axis: number; duration: number; tiles: TileChoice }>(
  "streamPolynomial",
  (view, tile, { axis, duration, tiles }) => {
    if (!completeGhosts(view, tile, [axis], tiles)) return;
    const length = tile.part[axis];
    for (const species of view.species) {
      const { kernels, stencils, basis, records, spec } = species;
      const weights = weightsOf(view, species)(axis, duration);
      applyWalls(view, species, tile, axis, weights);
      kernels.prepareStream(axis, weights);
      for (let line = 0; line < tile.groupCount / length; line++) {
        stencils.chooseLine(tile, axis, line);
        if (!spec.local) stencils.streamLine();
        for (let place = 0; spec.local && place < length; place++) {
          const saved = stencils.sweepTo(place);
          basis.alignStencil();
          records.copyBasis(kernels.stencil[spec.reach], saved);
          kernels.stream(saved);
        }
      }
    }
  },
);

/** The weights along an axis are kept for as long as the step stays the same. */
const weightsOf = perSpecies(({ model }, { unit, gridDamping }) => {
  const kept: { duration: number; weights: number[][] }[] = [];
  return (axis: number, duration: number): number[][] => {
    if (kept[axis]?.duration !== duration) {
      const ratio = duration * unit[axis] / model.spacing[axis];
      // More than a half would let damping and interpolation together overshoot.
      const damping = Math.min(0.5, -Math.expm1(-gridDamping * duration));
      kept[axis] = { duration, weights: polynomialWeights(model.reach, ratio, damping) };
    }
    return kept[axis].weights;
  };
});
