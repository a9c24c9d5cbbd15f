// An automatic uniform basis follows the species' mean and variance, for as long as the plasma stays
// near one Maxwellian. Then it gives way to the symmetric basis.
import { normalisations } from "../../hermite/basis.ts";
import { type BasisShape, varianceForRange } from "../../hermite/shape.ts";
import { NORMS } from "../../kernels/norms.ts";
import { defineMaxima, defineSums } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import { DEVIATIONS_IN_RANGE } from "../species_model.ts";
import { perSpecies } from "../thread_view.ts";
import { switchedOrders, SWITCHING_SHARE } from "./orders.ts";
import type { Review, Rule } from "./rule.ts";
import { bouncePhaseOf, ordersForTrapping } from "./trapping.ts";

/** The basis moves once the mean is this many s away, or a variance differs by this share. */
const LARGEST_SHIFT = 0.25;
const LARGEST_HEATING = 0.1;
/** One cell alone brings the switch with this many times the share, as a hot spot would diverge. */
const ONE_CELL = 30;
/** In 3V beyond one space dimension a switch costs most, and large flows fill the upper orders harmlessly. */
const DEAR_SHARE = 0.04;
/** The norms take a pass over all coefficients, and are found once in this many steps. */
const NORM_INTERVAL = 8;
/** Below this share in the upper orders, no particles to speak of resonate with a wave. */
const RESONANT_SHARE = 1e-8;
/**
 * By velocity dimensions: the bounce phase that brings the switch. Trapping brings old filaments
 * back, so it should come before the filter has taken them; but only in 1V is that cheap.
 */
const TRAPPING_PHASE = [0.25, 1, 1];

/** The entry 0; then the entries e_d and 2 e_d of each axis. */
const lowPerSpecies = ({ velocityDimensions }: Model): number => 1 + 2 * velocityDimensions;
const LOW_ENTRIES = defineSums(
  "lowEntries",
  (model) => model.species.length * lowPerSpecies(model),
  "request",
);
const bySpecies = ({ species }: Model): number => species.length;
const UPPER_NORM = defineSums("upperNorm", bySpecies, "request");
const WHOLE_NORM = defineSums("wholeNorm", bySpecies, "request");
const LARGEST_UPPER_NORM = defineMaxima("largestUpperNorm", bySpecies, "request");

const lowEntriesOf = perSpecies((_, { indices, spec }) => [
  0,
  ...spec.centre.flatMap((_, axis) => [indices.ofAxes(axis), indices.ofAxes(axis, axis)]),
]);

const normsOf = perSpecies((_, { indices, spec, kernels }) => {
  const along = normalisations(spec.order, spec);
  const [x, y, z] = indices.exponent;
  const norms = kernels.operator(NORMS);
  norms.set(
    indices.level.map((_, i) => along[0][x[i]] * along[1][y[i]] * along[2][z[i]]),
    indices.level.map((level, i) => +(level > 0.5 && indices.totalOrder[i] > 2)),
  );
  return norms;
});

export const followRule: Rule = {
  reductions: [LOW_ENTRIES, UPPER_NORM, WHOLE_NORM, LARGEST_UPPER_NORM],
  measure(view, species, tile, step) {
    const { memory, model } = view;
    const { records, index } = species;
    const low = lowEntriesOf(view, species);
    const norms = step % NORM_INTERVAL === 0 ? normsOf(view, species) : undefined;
    const [lowSums, upper, whole] = [LOW_ENTRIES, UPPER_NORM, WHOLE_NORM]
      .map((sums) => memory.sums(sums));
    const largest = memory.maxima(LARGEST_UPPER_NORM);
    const first = index * lowPerSpecies(model);
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      const squares = norms?.squared(records.of(group));
      const cells = records.cellsOf(group);
      for (let lane = 0; lane < cells.length; lane++) {
        if (!cells[lane].isLastCopy) continue;
        for (let k = 0; k < low.length; k++) lowSums.add(first + k, cells[lane].get(low[k]));
        if (!squares) continue;
        upper.add(index, squares[lane]);
        largest.raise(index, squares[lane]);
        whole.add(index, squares[cells.length + lane]);
      }
    }
  },
  propose(review) {
    const { model, index } = review;
    const { shape } = model.species[index];
    const matched = matchedShape(review);
    if (!matched) return;
    const reason = reasonToSwitch(review);
    if (reason) return { kind: "switch", shape: symmetricShape(review, matched, reason) };
    const hasDrifted = shape.variance.some((variance, axis) =>
      (matched.centre[axis] - shape.centre[axis]) ** 2 > LARGEST_SHIFT ** 2 * variance ||
      Math.abs(matched.variance[axis] / variance - 1) > LARGEST_HEATING
    );
    return hasDrifted ? { kind: "move", shape: matched } : undefined;
  },
};

/** In standard deviations. A short series does best where the Maxwellian is its first function. */
export function rangeOfMaxwellian(order: number): number {
  return Math.min(DEVIATIONS_IN_RANGE, Math.sqrt(2 * order));
}

/** Variances that are this near each other are made equal, which makes the magnetic force cheaper. */
export function evened(variances: number[]): number[] {
  const mean = variances.reduce((sum, variance) => sum + variance) / variances.length;
  const isRound = variances.every((variance) =>
    Math.abs(variance / mean - 1) < LARGEST_HEATING / 2
  );
  return isRound ? variances.map(() => mean) : variances;
}

/** The basis with the mean and the variances of the species over the whole box. */
function matchedShape({ model, index, totals }: Review): BasisShape | undefined {
  const { shape, unit, mirrored } = model.species[index];
  const sum = (k: number): number => totals.sum(LOW_ENTRIES, index * lowPerSpecies(model) + k);
  const shifts = unit.map((size, axis) =>
    mirrored.includes(axis) ? 0 : size * sum(1 + 2 * axis) / sum(0)
  );
  const variance = unit.map((size, axis) =>
    shape.variance[axis] + 2 * size * size * sum(2 + 2 * axis) / sum(0) - shifts[axis] ** 2
  );
  if (!(sum(0) > 0 && variance.every((value) => value > 0))) return;
  return {
    ...shape,
    centre: shifts.map((shift, axis) => shape.centre[axis] + shift),
    variance: evened(variance),
  };
}

function symmetricShape(
  { model, index, carried }: Review,
  matched: BasisShape,
  reason: Reason,
): BasisShape {
  const withOrders = (orders: number[]): BasisShape => ({
    symmetric: true,
    orders,
    centre: matched.centre,
    variance: matched.variance.map((own, axis) =>
      varianceForRange(orders[axis], rangeOfMaxwellian(orders[axis]) * Math.sqrt(own))
    ),
  });
  const plain = withOrders(switchedOrders(matched.orders, model.cells.length));
  if (reason !== "trapping") return plain;
  const [wanted] = ordersForTrapping(model, carried, index, plain);
  return withOrders(switchedOrders(matched.orders, model.cells.length, wanted));
}

type Reason = "shape" | "trapping";

function reasonToSwitch({ model, index, totals, carried }: Review): Reason | undefined {
  const whole = totals.sum(WHOLE_NORM, index);
  const share = totals.sum(UPPER_NORM, index) / whole;
  const cells = model.cells.reduce((count, along) => count * along);
  const ofOneCell = totals.maximum(LARGEST_UPPER_NORM, index) * cells / whole;
  const limit = SWITCHING_SHARE[model.velocityDimensions - 1];
  const isDear = model.velocityDimensions === 3 && model.activeAxes.length > 1;
  if (share > (isDear ? DEAR_SHARE : limit) || ofOneCell > ONE_CELL * limit) return "shape";
  const isTrapping = bouncePhaseOf(carried, index) > TRAPPING_PHASE[model.velocityDimensions - 1];
  return share > RESONANT_SHARE && isTrapping ? "trapping" : undefined;
}
