// The range of a symmetric basis follows the plasma. Past 70% of it the filter absorbs particles and
// the moments lose sight of them, so it must move or widen before many get there.
import { weightedIntegrals } from "../../hermite/functions.ts";
import { axisOf, type AxisShape, halfRange, varianceForRange } from "../../hermite/shape.ts";
import { momentRow, productRow, sparse } from "../../hermite/symmetric.ts";
import type { SymmetricBasis } from "../basis/symmetric.ts";
import { defineSums } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import { perSpecies } from "../thread_view.ts";
import type { Rule } from "./rule.ts";

/** Mass is counted beyond these shares of the range, with a ramp of this half-width around them. */
const OUTER = 0.7;
const INNER = 0.4;
const RAMP = 0.1;

/** The share of the mass beyond `OUTER` from which the range widens, and by what factor. */
const WIDENING = [{ mass: 0.1, factor: 1.5 }, { mass: 0.01, factor: 1.25 }, {
  mass: 5e-4,
  factor: 1.12,
}];
/** With less than this beyond `INNER` on the other side, the range moves instead, by this share. */
const EMPTY = 1e-5;
const MOVE = 0.2;
/** The ringing at the edges, over the size of a Maxwellian's coefficients where the filter starts. */
const SCATTER = 30;

/** What is summed along each axis: the squared distance from the centre, and the masses beyond. */
interface Extent {
  spread: number;
  outer: [below: number, above: number];
  inner: [below: number, above: number];
}

const PER_AXIS = 5;
const sumsPerSpecies = ({ velocityDimensions }: Model): number => 1 + PER_AXIS * velocityDimensions;
const EXTENTS = defineSums(
  "extents",
  (model) => model.species.length * sumsPerSpecies(model),
  "request",
);

/** In units of s these depend on the order alone, and so are found once. */
const ramps = new Map<number, Float64Array[]>();

/** The integrals of the functions below -OUTER, above OUTER, below -INNER and above INNER. */
function rampIntegrals(order: number): Float64Array[] {
  if (!ramps.has(order)) {
    const axis = { order, centre: 0, variance: 1 };
    const both = [OUTER, INNER].flatMap((edge) => {
      const above = weightedIntegrals(axis, (v) => {
        const x = Math.max(-1, Math.min(1, (v / halfRange(axis) - edge) / RAMP));
        return (1 + Math.sin(Math.PI / 2 * x)) / 2;
      });
      return [above.map((value, n) => n % 2 === 0 ? value : -value), above];
    });
    ramps.set(order, both);
  }
  return ramps.get(order)!;
}

const extentRows = perSpecies((_, { indices, shape, rows }) =>
  rows.set(
    "extents",
    shape.orders.flatMap((order, axis) => [
      momentRow(indices, shape, [axis, axis]),
      ...rampIntegrals(order).map((ramp) =>
        productRow(indices, shape.orders.map((_, other) => other === axis ? ramp : undefined))
      ),
    ]).map(sparse),
  )
);

export const rangeRule: Rule = {
  reductions: [EXTENTS],
  measure(view, species, tile) {
    const { records, index } = species;
    const { momentRows } = species.basis as SymmetricBasis;
    const rows = extentRows(view, species);
    const sums = view.memory.sums(EXTENTS);
    const first = index * sumsPerSpecies(view.model);
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      momentRows.dot(records.of(group));
      rows.dot(records.of(group));
      const cells = records.cellsOf(group);
      for (let lane = 0; lane < cells.length; lane++) {
        if (!cells[lane].isLastCopy) continue;
        sums.add(first, momentRows.product(0, lane));
        for (let k = 0; k < rows.count; k++) sums.add(first + 1 + k, rows.product(k, lane));
      }
    }
  },
  propose({ model, index, totals }) {
    const { shape, mirrored } = model.species[index];
    const first = index * sumsPerSpecies(model);
    const particles = totals.sum(EXTENTS, first);
    if (!(particles > 0)) return;
    const axes = shape.orders.map((_, axis) => {
      const [spread, ...masses] = Array.from(
        { length: PER_AXIS },
        (_, k) => totals.sum(EXTENTS, first + 1 + PER_AXIS * axis + k) / particles,
      );
      const sides = ([below, above]: number[]): [number, number] =>
        mirrored.includes(axis) ? [(below + above) / 2, (below + above) / 2] : [below, above];
      const extent = { spread, outer: sides(masses), inner: sides(masses.slice(2)) };
      return followAlong(axisOf(shape, axis), extent);
    });
    const [centre, variance] = [axes.map((axis) => axis.centre), axes.map((axis) => axis.variance)];
    const isWider = variance.some((value, axis) => value !== shape.variance[axis]);
    if (!isWider && centre.every((value, axis) => value === shape.centre[axis])) return;
    return { kind: isWider ? "widen" : "move", shape: { ...shape, centre, variance } };
  },
};

function followAlong(axis: AxisShape, { spread, outer, inner }: Extent): AxisShape {
  const range = halfRange(axis);
  const withRange = (wider: number, shift: number): AxisShape => ({
    ...axis,
    centre: axis.centre + shift,
    variance: varianceForRange(axis.order, wider),
  });
  // The moments stay exact even when a sudden force has carried the plasma out of the range.
  if (spread > (OUTER * range) ** 2) return withRange(2.5 * Math.sqrt(spread), 0);
  // Mass that would hold more than the whole spread is ringing, which widening would only worsen.
  // So is less than what the filter would scatter from a Maxwellian of this spread in a wider range.
  const resolution = 2 * axis.order * Math.sqrt(Math.max(0, spread)) /
    (WIDENING.at(-1)!.factor * range);
  const scattered = SCATTER * Math.exp(-resolution * resolution / 4);
  const [below, above] = outer.map((mass) =>
    mass * ((OUTER - RAMP) * range) ** 2 > spread || mass < scattered
      ? 1
      : WIDENING.find((step) => mass > step.mass)?.factor ?? 1
  );
  if (below === 1 && above === 1) return axis;
  if (below > 1 && above > 1) return withRange(Math.max(below, above) * range, 0);
  const side = above > 1 ? 1 : -1;
  if (Math.abs(inner[above > 1 ? 0 : 1]) < EMPTY) {
    return { ...axis, centre: axis.centre + side * MOVE * range };
  }
  const wider = Math.max(below, above) * range;
  return withRange(wider, side * OUTER * (wider - range));
}
