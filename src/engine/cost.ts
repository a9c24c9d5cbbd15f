// A model of the time that a run takes. Its figures are nanoseconds of native kernels on the
// reference machine of docs/performance.md, where `deno task bench estimate` holds it to real runs.
import { isPoisson } from "../case/boundaries.ts";
import type { ResolvedCase } from "../case/types.ts";
import { product } from "../domain/tiles.ts";
import { coefficientCount } from "../hermite/indices.ts";
import { STAGE_SHARES } from "../scheme/convection/hll.ts";
import { buildModel, type Model, type SpeciesModel } from "../scheme/model.ts";

/** For each coefficient. */
const STREAMING_BY_REACH = [0, 0, 1.7, 2.6];
const FORCE_BY_DIMENSIONS = [0, 1.3, 2, 3];
const HLL = { axis: 1.1, stage: 0.6 };
const MENDING = 1.2;
const COLLISIONS = 3;

/** Besides the kernels: each cell of a step, each step, each cell of a frame, and each frame. */
const CELL = { species: 120, fields: 60, poisson: 250, implicit: 600, collisions: 400 };
const STEP = 70e3;
const SAMPLE = 6e3;
const FRAME = 4e6;

/** The kernels take this many times as long on two lanes. */
const NARROW_SLOWDOWN = 2.4;

/** Loading the program and compiling its JavaScript. */
const START_SECONDS = 0.6;

function collisionCount({ case: c }: Model, { name }: SpeciesModel): number {
  return (c.collisions ?? []).filter(({ species }) => species.includes(name)).length;
}

function coefficientCost(model: Model, species: SpeciesModel): number {
  const { method, reach, activeAxes, velocityDimensions: axes } = model;
  const { order, local, symmetric } = species.spec;
  const changeOfBasis = local ? axes * (0.25 + 0.04 * order / (axes + 1)) : 0;
  const sweeps = (own: number): number => activeAxes.length * (own + 2 * reach * changeOfBasis);
  const convection = method.convection === "hll"
    ? STAGE_SHARES[method.integrator!].length * (sweeps(HLL.axis) + HLL.stage)
    : sweeps(STREAMING_BY_REACH[reach]);
  const force = symmetric ? 1.4 * FORCE_BY_DIMENSIONS[axes] + MENDING : FORCE_BY_DIMENSIONS[axes];
  return convection + changeOfBasis + force + COLLISIONS * collisionCount(model, species);
}

/** One thread's seconds for the cells of a step. */
export function stepCost(c: ResolvedCase, lanes = 4): number {
  const model = buildModel(c);
  const slowdown = lanes === 2 ? NARROW_SLOWDOWN : 1;
  let perCell = CELL.fields + (isPoisson(c) ? CELL.poisson : 0) +
    (model.maxwell === "implicit" ? CELL.implicit : 0);
  for (const species of model.species) {
    perCell += CELL.species + CELL.collisions * collisionCount(model, species) +
      slowdown * coefficientCount(species.shape.orders) * coefficientCost(model, species);
  }
  return 1e-9 * perCell * product(model.cells);
}

function frameCost(c: ResolvedCase): number {
  const { marginals, velocity_points } = c.output;
  const perCell = buildModel(c).species.reduce((sum, { spec, shape }) => {
    const moments = SAMPLE + (spec.symmetric ? 8 * coefficientCount(shape.orders) : 0);
    return sum + moments + 2 * marginals.length * velocity_points * spec.order;
  }, 0);
  return 1e-9 * perCell * product(c.domain.cells);
}

/** The seconds of a run of this many steps on the reference machine, if no basis changes its kind. */
export function runSeconds(c: ResolvedCase, steps: number, threads: number, lanes: number): number {
  const frames = 1 + Math.ceil(c.time.end / c.output.every);
  const shared = steps * stepCost(c, lanes) + frames * frameCost(c);
  return START_SECONDS + 1e-9 * (steps * STEP + frames * FRAME) + shared / threads;
}
