// Every few steps each basis that adapts is reviewed, on exact global sums.
import { Projection } from "../../hermite/projection.ts";
import type { BasisShape } from "../../hermite/shape.ts";
import { carryShape } from "../basis/carried_shape.ts";
import type { Carried } from "../carried.ts";
import type { Executor } from "../executor.ts";
import type { Expansion } from "../memory/records.ts";
import type { Model } from "../model.ts";
import type { SpeciesModel } from "../species_model.ts";
import { defineStage } from "../stage.ts";
import { perSpecies, type SpeciesView } from "../thread_view.ts";
import { followRule } from "./follow.ts";
import { rangeRule } from "./range.ts";
import { crossingRate } from "../time_step.ts";
import { type Proposal, REVIEW_INTERVAL, type Rule } from "./rule.ts";

function ruleOf({ adapts, shape }: SpeciesModel): Rule | undefined {
  return !adapts ? undefined : shape.symmetric ? rangeRule : followRule;
}

const measureBases = defineStage<{ step: number }>("measureBases", (view, tile, { step }) => {
  for (const species of view.species) ruleOf(species)?.measure(view, species, tile, step);
});

/** The basis that a species has from a step on. */
export interface BasisChange {
  species: string;
  kind: Proposal["kind"];
  basis: "uniform" | "symmetric";
  /** For each velocity axis: the order, the centre, and the mass times the variance. */
  orders: number[];
  velocity: number[];
  temperature: number[];
}

export interface BasisPlan {
  changes: BasisChange[];
  /** The running values with the new bases. */
  carried: Carried;
}

/** The bases for the steps after `step`. It changes nothing. */
export async function planBases(
  executor: Executor,
  step: number,
  carried: Carried,
): Promise<BasisPlan> {
  const { model } = executor;
  if (step % REVIEW_INTERVAL !== 0 || !model.species.some(ruleOf)) return { changes: [], carried };
  const rules = model.species.map(ruleOf);
  await executor.run(measureBases({ step }));
  const totals = await executor.reduce(...new Set(rules.flatMap((rule) => rule?.reductions ?? [])));
  const plan: BasisPlan = { changes: [], carried };
  model.species.forEach((species, index) => {
    const review = { model, index, carried, totals };
    const cold = +(rules[index]?.isCold?.(review) ?? false);
    if (cold !== (carried[`cold_${index}`] ?? 0)) {
      plan.carried = { ...plan.carried, [`cold_${index}`]: cold };
    }
    const proposal = rules[index]?.propose(review);
    if (!proposal) return;
    const { shape } = proposal;
    plan.carried = { ...plan.carried };
    carryShape(plan.carried, index, shape);
    plan.carried.crossing_rate = Math.max(plan.carried.crossing_rate, crossingRate(model, shape));
    plan.changes.push(describeChange(species, proposal));
  });
  return plan;
}

export function describeChange(
  { name, mass }: SpeciesModel,
  { kind, shape }: Proposal,
): BasisChange {
  return {
    species: name,
    kind,
    basis: shape.symmetric ? "symmetric" : "uniform",
    orders: shape.orders,
    velocity: shape.centre,
    temperature: shape.variance.map((variance) => mass * variance),
  };
}

/** Goes over to the bases that `carried` names, which have the orders of the present ones. */
export async function reprojectAll(executor: Executor, carried: Carried): Promise<void> {
  const before = executor.model.species;
  executor.publish(carried);
  await executor.run(
    ...executor.model.species.flatMap((species, index) =>
      species === before[index] ? [] : [reproject({ index, from: before[index].shape })]
    ),
  );
}

export function projectionOf({ cells }: Model, from: BasisShape, to: BasisShape): Projection {
  return new Projection(from, to, cells.reduce((count, along) => count * along));
}

/** A species has its view anew after each change, so this is made once for each. */
const projections = perSpecies(() => ({} as { made?: Projection }));

/** Brings coefficients that are still in the basis `from` into the species' own, of the same orders. */
const reproject = defineStage<{ index: number; from: BasisShape }>(
  "reproject",
  (view, tile, { index, from }) => {
    const species = view.species[index];
    const kept = projections(view, species);
    kept.made ??= projectionOf(view.model, from, species.shape);
    const f = new Float64Array(species.indices.count);
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      projectGroup(species, group, (cell) => kept.made!.project(cell.copyTo(f)));
    }
  },
);

/** Sets the coefficients of each cell of a group. */
export function projectGroup(
  { records }: SpeciesView,
  group: number,
  coefficients: (cell: Expansion) => Float64Array,
): void {
  for (const cell of records.cellsOf(group)) cell.copyFrom(coefficients(cell));
}
