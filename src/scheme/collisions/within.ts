// Collisions of a species with itself.
import type { Case } from "../../case/types.ts";
import type { PatchTile } from "../../domain/patch.ts";
import type { OverCells } from "../../kernels/cells/over_cells.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { valuesOn } from "../drive/tile_values.ts";
import type { Interval, Operator } from "../operator.ts";
import { defineStage } from "../stage.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import { DECAY, spread, workArrays } from "./arrays.ts";
import { type FluidFormulas, fluidOf, readConserved } from "./fluid_formulas.ts";
import { coulombReference, LARGEST_EXPONENT, type Pair, pairsOf } from "./frequency.ts";
import { relax } from "./relaxation.ts";
import { noteForShocks, SHOCK_ARRAYS, shockSmoother } from "./shocks.ts";
import {
  describeCorrection,
  FLUX_DECAY,
  hasTransport,
  noteFluxes,
  shortfall,
} from "./transport.ts";

function pairsWithin(c: Case): Pair[] {
  return pairsOf(c).filter(({ first, second }) => first === second);
}

function ownPair({ model }: ThreadView, { index }: SpeciesView): Pair {
  return pairsWithin(model.case).find(({ first }) => first === index)!;
}

/** `loadFormula` has put the formula's values in the first work array. The twin is `coulombScaling`. */
function frequencyIn<Given>(
  k: OverCells<Given>,
  view: ThreadView,
  pair: Pair,
  fluid: FluidFormulas,
): Value {
  const given = k.of`${fluid.isPresent} * ${k.read(workArrays(view)[0])}`;
  if (pair.scaling === "constant") return given;
  const [density, variances] = [0, 1].map((i) =>
    k.given(() => coulombReference(pair, view.carried)[i])
  );
  const coldness = k.of`${variances} / max(2 * ${fluid.variance}, 1e-20 * ${variances})`;
  return k.of`${given} * max(0, ${fluid.density} / ${density} * ${coldness} * sqrt(${coldness}))`;
}

function loadFormula(view: ThreadView, tile: PatchTile, { frequency }: Pair): void {
  spread(valuesOn(view, tile, frequency), workArrays(view)[0], tile);
}

/** Keeps the moments as they are, so that what streaming does to them can be told. */
const noterOf = perSpecies((view, species) => {
  const pair = ownPair(view, species);
  const fluxes = species.records.program("note fluxes", (k) => noteFluxes(k, view, species));
  const moments = view.memory.kernels.overCells(`note moments ${species.index}`, (k) => {
    const own = fluidOf(k, readConserved(k, species));
    // Where the ringing has left a cell no temperature, it counts as a gas as warm as the basis.
    const typical = species.totalVariance / own.velocity.length;
    const fluid = {
      ...own,
      isPresent: 1,
      variance: k.of`${own.isPresent} > 0 ? ${own.variance} : ${typical}`,
    };
    const decay = k.of`${FLUX_DECAY[pair.model].stress} * ${frequencyIn(k, view, pair, fluid)}`;
    noteForShocks(k, view, species, fluid, decay);
  });
  return (tile: PatchTile): void => {
    species.basis.readMoments(tile.firstGroup, tile.endGroup);
    fluxes(tile.firstGroup, tile.endGroup);
    loadFormula(view, tile, pair);
    moments(tile);
  };
});

const colliderOf = perSpecies((view, species) => {
  const { memory, model } = view;
  const pair = ownPair(view, species);
  const { exponent, lost } = memory.openAll(DECAY, species.index);
  const [, stress, heat] = workArrays(view);
  const findExponents = memory.kernels.overCells<number>(`exponents ${species.index}`, (k) => {
    const frequency = frequencyIn(k, view, pair, fluidOf(k, readConserved(k, species)));
    k.write(exponent, k.of`min(${LARGEST_EXPONENT}, ${k.given((dt) => dt)} * ${frequency})`);
  });
  const relaxGroups = species.records.program("collide", (k) => {
    const afterwards = hasTransport(model)
      ? describeCorrection(k, view, species, { stress, heat })
      : undefined;
    relax(k, view, species, { model: pair.model, isExchange: false, afterwards });
  });
  const decay = FLUX_DECAY[pair.model];
  return (tile: PatchTile, { duration, streamed }: Interval): void => {
    if (hasTransport(model)) shockSmoother(view, species)(tile, duration);
    loadFormula(view, tile, pair);
    findExponents(tile, duration);
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      const z = exponent[cell];
      const isSame = cell > tile.firstCell && z === exponent[cell - 1];
      lost[cell] = isSame ? lost[cell - 1] : -Math.expm1(-z);
      stress[cell] = isSame ? stress[cell - 1] : shortfall(decay.stress * z) * duration / streamed;
      heat[cell] = isSame ? heat[cell - 1] : shortfall(decay.heat * z) * duration / streamed;
    }
    relaxGroups(tile.firstGroup, tile.endGroup);
  };
});

const noteMoments = defineStage("noteMoments", (view, tile) => {
  for (const { first } of pairsWithin(view.model.case)) noterOf(view, view.species[first])(tile);
});

/** They keep the moments, and look the same from any moving or turned frame. */
export const collisionsWithin: Operator = {
  isActive: (model) => pairsWithin(model.case).length > 0,
  commutesWithForce: true,
  beforeStreaming: (model) =>
    hasTransport(model)
      ? { stages: [noteMoments()], halos: Object.values(SHOCK_ARRAYS) }
      : undefined,
  stage: defineStage<Interval>("collideWithinSpecies", (view, tile, interval) => {
    for (const { first } of pairsWithin(view.model.case)) {
      colliderOf(view, view.species[first])(tile, interval);
    }
  }),
};
