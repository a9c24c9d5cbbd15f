// The range of a symmetric basis follows the plasma. Past 70% of it the filter absorbs particles and
// the moments lose sight of them, so it must move or widen before many get there.
import {
  axisOf,
  type AxisShape,
  finestDeviation,
  halfRange,
  varianceForRange,
} from "../../hermite/shape.ts";
import { longestStep } from "../time_step.ts";
import { type Extent, EXTENT_REDUCTIONS, extentsOf, measureExtent, OUTER, RAMP } from "./extent.ts";
import { REVIEW_INTERVAL, type Rule } from "./rule.ts";

/** The share of the mass beyond `OUTER` from which the range widens, and by what factor. */
const WIDENING = [
  { mass: 0.1, factor: 1.5 },
  { mass: 0.01, factor: 1.25 },
  { mass: 5e-4, factor: 1.12 },
];
/** With less than this in the outer part of the other side, the range moves instead, by this share. */
const EMPTY = 1e-5;
const MOVE = 0.2;
/** The ringing at the edges, over the size of a Maxwellian's coefficients where the filter starts. */
const SCATTER = 30;
/** A cold species is narrower than this share of the range, and its flow stays within that one. */
const COLD = 0.01;
const FASTEST_FLOW = 0.55;

export const rangeRule: Rule = {
  reductions: EXTENT_REDUCTIONS,
  measure: measureExtent,
  propose(review) {
    const { model, index, carried } = review;
    const { shape } = model.species[index];
    const step = longestStep(model, {
      crossingRate: carried.crossing_rate,
      frequency: carried.frequency,
    });
    const duration = REVIEW_INTERVAL * Math.min(step, model.case.output.every);
    const axes = extentsOf(review)?.map((extent, axis) =>
      followAlong(axisOf(shape, axis), extent, duration)
    );
    if (!axes) return;
    const [centre, variance] = [axes.map((axis) => axis.centre), axes.map((axis) => axis.variance)];
    const isWider = variance.some((value, axis) => value !== shape.variance[axis]);
    if (!isWider && centre.every((value, axis) => value === shape.centre[axis])) return;
    return { kind: isWider ? "widen" : "move", shape: { ...shape, centre, variance } };
  },
  isCold(review) {
    const { shape } = review.model.species[review.index];
    return extentsOf(review)?.some((extent, axis) => isCold(axisOf(shape, axis), extent)) ?? false;
  },
};

/** It is then a fluid, of which only the moments mean anything: its shape is that of the basis' finest peak. */
function isCold(axis: AxisShape, { thermal }: Extent): boolean {
  return thermal < Math.min(finestDeviation(axis), COLD * halfRange(axis)) ** 2;
}

function withRange(axis: AxisShape, range: number, shift = 0): AxisShape {
  return { ...axis, centre: axis.centre + shift, variance: varianceForRange(axis.order, range) };
}

/** `duration` is the time to the next review. */
function followAlong(axis: AxisShape, extent: Extent, duration: number): AxisShape {
  // The moments stay exact even when a sudden force has carried the plasma out of the range.
  const reach = Math.max(Math.sqrt(Math.max(0, extent.spread)), extent.acceleration * duration);
  if (reach > OUTER * halfRange(axis)) return withRange(axis, 3 * reach);
  return isCold(axis, extent) ? followFlow(axis, extent) : followMass(axis, extent);
}

function followFlow(axis: AxisShape, { flow: [below, above] }: Extent): AxisShape {
  const [range, fastest] = [halfRange(axis), Math.max(below, above)];
  if (fastest <= FASTEST_FLOW * range) return axis;
  return below + above < 1.3 * FASTEST_FLOW * range
    ? { ...axis, centre: axis.centre + (above - below) / 2 }
    : withRange(axis, 2 * fastest / FASTEST_FLOW);
}

function followMass(axis: AxisShape, { spread, outer, inner }: Extent): AxisShape {
  const range = halfRange(axis);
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
  if (below > 1 && above > 1) return withRange(axis, Math.max(below, above) * range);
  const side = above > 1 ? 1 : -1;
  if (Math.abs(inner[above > 1 ? 0 : 1]) < EMPTY) {
    return { ...axis, centre: axis.centre + side * MOVE * range };
  }
  const wider = Math.max(below, above) * range;
  return withRange(axis, wider, side * OUTER * (wider - range));
}
