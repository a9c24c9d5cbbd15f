import { strideOf } from "../domain/cell_tables.ts";
import type { PatchTile } from "../domain/patch.ts";
import { hllWeights } from "../hermite/convection.ts";
import { centreAt, copyBasis, intoMiddleBasis, varianceAt } from "./cell_basis.ts";
import { askedAxes, isReady } from "./ghosts.ts";
import { ARGUMENT } from "./slots.ts";
import { recordOf, type SpeciesBench, type Stage, type Workbench } from "./workbench.ts";

/**
 * The strong-stability-preserving methods. Each stage is a forward Euler step, of which this share
 * is kept against the state at the start. The basis stays as it is through the stages.
 */
export const STAGE_SHARES = { euler: [1], rk2: [1, 1 / 2], rk3: [1, 1 / 4, 2 / 3] };

const REACH = 2;
const weights = [0, 1].map(() => [new Float64Array(5), new Float64Array(5)]);
const slowest = new Float64Array(2);
const fastest = new Float64Array(2);

/** One Runge-Kutta stage of the paper's convection step, along all axes at once. */
export const streamHll: Stage = (bench, tile) => {
  if (!isReady(bench, tile)) return;
  const axes = askedAxes(bench);
  const shares = STAGE_SHARES[bench.model.method.integrator!];
  const stage = bench.arguments[ARGUMENT.stage];
  const strides = tile.half.map((_, axis) => strideOf(tile.half, axis));
  for (const species of bench.species) {
    const { kernels, recordBytes } = species;
    const delay = Math.min(species.at.waitingCount, tile.pairCount);
    for (let pair = 0; pair < tile.pairCount + delay; pair++) {
      const result = species.waiting + (pair % delay) * recordBytes;
      if (pair >= delay) {
        const record = recordOf(species, tile.firstPair + pair - delay);
        const start = record - species.at.state + species.at.start;
        if (stage > 0) kernels.blend(start, result, shares[stage]);
        else if (shares.length > 1) kernels.move.copy(record, start);
        kernels.move.copy(result, record);
      }
      if (pair >= tile.pairCount) continue;
      let base = recordOf(species, tile.firstPair + pair);
      copyBasis(bench.heap, base, result);
      for (const axis of axes) {
        placeStencil(species, tile, pair, axis, strides[axis]);
        weighFaces(bench, species, axis);
        if (species.spec.local) intoMiddleBasis(species);
        kernels.addFluxes(axis, weights, base, result);
        base = result;
      }
    }
  }
};

function placeStencil(
  species: SpeciesBench,
  tile: PatchTile,
  pair: number,
  axis: number,
  stride: number,
): void {
  const length = tile.half[axis];
  const place = Math.floor(pair / stride) % length;
  const line = pair % stride + stride * Math.floor(pair / (stride * length));
  const ghosts = species.at.ghosts[tile.place][axis] + 2 * REACH * line * species.recordBytes;
  for (let k = -REACH; k <= REACH; k++) {
    const at = place + k;
    species.kernels.stencil[REACH + k] = at >= 0 && at < length
      ? recordOf(species, tile.firstPair + pair + k * stride)
      : ghosts + (REACH + (at < 0 ? at : at - length)) * species.recordBytes;
  }
}

function weighFaces(bench: Workbench, species: SpeciesBench, axis: number): void {
  const { heap, model } = bench;
  const ratio = bench.arguments[ARGUMENT.duration] * species.unit[axis] / model.spacing[axis];
  for (let lane = 0; lane < 2; lane++) {
    slowest[0] = slowest[1] = Infinity;
    fastest[0] = fastest[1] = -Infinity;
    for (let k = -1; k <= 1; k++) {
      const place = species.kernels.stencil[REACH + k] / 8 + lane;
      const centre = centreAt(heap, species, place, axis);
      const spread = species.fastestWave * Math.sqrt(varianceAt(heap, species, place, axis));
      for (let face = Math.max(k, 0); face <= Math.min(k + 1, 1); face++) {
        slowest[face] = Math.min(slowest[face], centre - spread);
        fastest[face] = Math.max(fastest[face], centre + spread);
      }
    }
    hllWeights(weights[lane], ratio, slowest, fastest);
  }
}
