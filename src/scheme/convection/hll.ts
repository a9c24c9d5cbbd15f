import { strideOf } from "../../domain/cell_tables.ts";
import { hllWeights } from "../../hermite/convection.ts";
import { completeGhosts, type TileChoice } from "../boundaries/ghosts.ts";
import { applyWalls } from "../boundaries/walls.ts";
import { defineStage } from "../stage.ts";
import { perSpecies } from "../thread_view.ts";

/**
 * The strong-stability-preserving methods. Each stage is a forward Euler step, of which this share
 * is kept against the state at the start. The basis stays as it is through the stages.
 */
export const STAGE_SHARES = { euler: [1], rk2: [1, 1 / 2], rk3: [1, 1 / 4, 2 / 3] };

/** One Runge-Kutta stage of the paper's convection step, along all axes at once. */
export const streamHll = defineStage<{ duration: number; stage: number; tiles: TileChoice }>(
  "streamHll",
  (view, tile, { duration, stage, tiles }) => {
    const { activeAxes, method } = view.model;
    if (!completeGhosts(view, tile, activeAxes, tiles)) return;
    const shares = STAGE_SHARES[method.integrator!];
    const strides = tile.part.map((_, axis) => strideOf(tile.part, axis));
    for (const species of view.species) {
      const { kernels, records, stencils, basis } = species;
      for (const axis of activeAxes) applyWalls(view, species, tile, axis);
      const weighFaces = faceWeigher(view, species);
      const delay = Math.min(records.waitingCount, tile.groupCount);
      for (let group = tile.firstGroup; group < tile.endGroup + delay; group++) {
        const result = records.waiting(group % delay);
        if (group - delay >= tile.firstGroup) {
          const [record, start] = [records.of(group - delay), records.atStart(group - delay)];
          if (stage > 0) kernels.blend(start, result, shares[stage]);
          else if (shares.length > 1) kernels.move.copy(record, start);
          kernels.move.copy(result, record);
        }
        if (group >= tile.endGroup) continue;
        let base = records.of(group);
        records.copyBasis(base, result);
        for (const axis of activeAxes) {
          stencils.around(tile, group, axis, strides[axis]);
          const weights = weighFaces(axis, duration);
          basis.alignStencil();
          kernels.addFluxes(axis, weights, base, result);
          base = result;
        }
      }
    }
  },
);

/** Gives each lane's weights, from the slowest and fastest waves beside the stencil's two faces. */
const faceWeigher = perSpecies(({ model }, { kernels, records, basis, unit, fastestWave }) => {
  const weights = Array.from(
    { length: records.lanes },
    () => [new Float64Array(5), new Float64Array(5)],
  );
  const [slowest, fastest] = [new Float64Array(2), new Float64Array(2)];
  return (axis: number, duration: number): Float64Array[][] => {
    const ratio = duration * unit[axis] / model.spacing[axis];
    for (let lane = 0; lane < weights.length; lane++) {
      slowest[0] = slowest[1] = Infinity;
      fastest[0] = fastest[1] = -Infinity;
      for (let k = -1; k <= 1; k++) {
        const cell = records.lane(kernels.stencil[model.reach + k], lane);
        const centre = basis.centre(cell, axis);
        const spread = fastestWave[axis] * Math.sqrt(basis.variance(cell, axis));
        for (let face = Math.max(k, 0); face <= Math.min(k + 1, 1); face++) {
          slowest[face] = Math.min(slowest[face], centre - spread);
          fastest[face] = Math.max(fastest[face], centre + spread);
        }
      }
      hllWeights(weights[lane], ratio, slowest, fastest);
    }
    return weights;
  };
});
