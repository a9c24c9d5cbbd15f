// Collisions between species. The pairs exchange momentum and heat, and each species then relaxes
// once, by all that it has met.
import { valueAt } from "../../case/formula/expression.ts";
import type { Collisions } from "../../case/sections/collisions.ts";
import type { Case } from "../../case/types.ts";
import type { PatchTile } from "../../domain/patch.ts";
import type { RecordLoop } from "../../kernels/cells/cell_kernels.ts";
import { valuesOn } from "../drive/tile_values.ts";
import type { Interval, Operator } from "../operator.ts";
import { defineStage } from "../stage.ts";
import { perSpecies, type ThreadView } from "../thread_view.ts";
import { DECAY, EXCHANGED } from "./arrays.ts";
import { exchange, reverseRatio } from "./exchange.ts";
import { Change } from "./fluid.ts";
import { coulombScaling, LARGEST_EXPONENT, type Pair, pairsOf, type Scaling } from "./frequency.ts";
import { relax } from "./relaxation.ts";

/** A frequency that follows the temperatures is held while they change by about this share. */
const LARGEST_CHANGE = 0.02;
const MOST_SUBSTEPS = 400;

export function pairsBetween(c: Case): Pair[] {
  return pairsOf(c).filter(({ first, second }) => first !== second);
}

const relaxationsOf = perSpecies((view, species) => {
  const programs: Partial<Record<Collisions["model"], RecordLoop>> = {};
  return (model: Collisions["model"]): RecordLoop =>
    programs[model] ??= species.records.program(
      `exchange ${model}`,
      (k) => relax(k, view, species, { model, isExchange: true }),
    );
});

function collide(view: ThreadView, tile: PatchTile, pairs: Pair[], duration: number): void {
  const { memory, species, model: { velocityDimensions } } = view;
  const [{ model }] = pairs;
  const changes = species.map(() => new Change(velocityDimensions));
  const members = species
    .filter(({ index }) => pairs.some(({ first, second }) => first === index || second === index))
    .map((own) => ({
      own,
      change: changes[own.index],
      decay: memory.openAll(DECAY, own.index),
      gains: memory.openAll(EXCHANGED, own.index),
    }));
  const meetings = pairs.map((pair) => ({
    first: changes[pair.first],
    second: changes[pair.second],
    masses: [species[pair.first].mass, species[pair.second].mass],
    frequencies: valuesOn(view, tile, pair.frequency),
    scaling: pair.scaling === "constant" ? undefined : coulombScaling(pair, view.carried),
  }));
  for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
    for (const { own, change } of members) change.reset(own.moments, cell);
    for (const { first, second, masses, frequencies, scaling } of meetings) {
      meet(
        first,
        second,
        masses,
        model,
        duration * valueAt(frequencies, cell - tile.firstCell),
        scaling,
      );
    }
    for (const { change, decay, gains } of members) {
      decay.exponent[cell] = change.exponent;
      decay.lost[cell] = -Math.expm1(-change.exponent);
      for (let axis = 0; axis < velocityDimensions; axis++) {
        gains.velocity[axis][cell] = change.velocityGain[axis];
      }
      gains.variance[cell] = change.varianceGain;
      gains.energy[cell] = change.energyGain;
    }
  }
  for (const { own } of members) {
    relaxationsOf(view, own)(model)(tile.firstGroup, tile.endGroup);
    own.basis.recentre(tile.firstGroup, tile.endGroup);
  }
}

function meet(
  first: Change,
  second: Change,
  masses: number[],
  model: Collisions["model"],
  unscaled: number,
  scaling?: Scaling,
): void {
  const ratio = reverseRatio(first, second, masses);
  const isThere = first.fluid.isPresent && second.fluid.isPresent && ratio < 1e100 &&
    ratio > 1e-100;
  if (!isThere || unscaled === 0) return;
  let exponent = Math.min(unscaled, LARGEST_EXPONENT);
  if (scaling) exponent = exchangeScaled(first, second, masses, exponent, scaling);
  else exchange(first, second, masses, exponent);
  // For these rates, BGK must aim at the centre of mass, and so be faster by (m + m') / m'.
  const total = masses[0] + masses[1];
  first.exponent += model === "bgk" ? exponent * total / masses[1] : exponent;
  second.exponent += ratio * (model === "bgk" ? exponent * total / masses[0] : exponent);
}

/** In steps of collision times, each with the frequency at its middle. Gives their sum. */
function exchangeScaled(
  first: Change,
  second: Change,
  masses: number[],
  unscaled: number,
  scaling: Scaling,
): number {
  const { density, dimensions } = second.fluid;
  const ratio = reverseRatio(first, second, masses);
  const [m, partnerMass] = masses;
  let total = 0;
  for (let left = unscaled, substep = 1; left > 0; substep++) {
    const variances = first.variance + second.variance;
    let slip = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      slip += (second.velocity(axis) - first.velocity(axis)) ** 2;
    }
    // The gain of `variances` in a collision time.
    const difference = partnerMass * second.variance - m * first.variance;
    const slope = 2 / (m + partnerMass) *
      (difference * (1 - ratio) + slip / dimensions * (partnerMass + ratio * m));
    const frequency = scaling(density, variances);
    // Beyond a collision time of the faster species the slope says little, so the steps then double.
    const longest = Math.min(
      LARGEST_CHANGE * variances / Math.abs(slope),
      Math.max(total, 0.25 / (1 + ratio)),
    ) / frequency;
    const span = substep < MOST_SUBSTEPS && longest > 0 ? Math.min(left, longest) : left;
    const change = Math.max(
      -1,
      Math.min(1, slope * frequency * span / (LARGEST_CHANGE * variances) || 0),
    );
    const exponent = Math.min(
      LARGEST_EXPONENT,
      span * scaling(density, variances * (1 + LARGEST_CHANGE * change / 2)),
    );
    exchange(first, second, masses, exponent);
    total += exponent;
    left -= span;
  }
  return total;
}

export const collisionsBetween: Operator = {
  isActive: (model) => pairsBetween(model.case).length > 0,
  stage: defineStage<Interval>("collideBetweenSpecies", (view, tile, { duration, isReversed }) => {
    const all = pairsBetween(view.model.case);
    const byModel = ["dougherty", "bgk"].map((name) => all.filter(({ model }) => model === name));
    for (const pairs of isReversed ? byModel.reverse() : byModel) {
      if (pairs.length > 0) collide(view, tile, isReversed ? pairs.reverse() : pairs, duration);
    }
  }),
};
