// How far a species reaches within the range of its symmetric basis.
import type { PatchTile } from "../../domain/patch.ts";
import { weightedIntegrals } from "../../hermite/functions.ts";
import { halfRange } from "../../hermite/shape.ts";
import { momentRow, productRow, sparse } from "../../hermite/symmetric.ts";
import type { SymmetricBasis } from "../basis/symmetric.ts";
import { defineMaxima, defineSums } from "../memory/reductions.ts";
import type { Model } from "../model.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import type { Review } from "./rule.ts";

/** Mass is counted beyond these shares of the range, with a ramp of this half-width around them. */
export const OUTER = 0.7;
const INNER = 0.4;
export const RAMP = 0.1;
/** Below this share of the mean density, a cell's mean velocity is not trusted. */
const THINNEST = 0.02;

export type Sides = [below: number, above: number];

/** Along one axis, for each particle and about the centre of the basis. */
export interface Extent {
  /** The mean squared velocity, and the part of it that is not the cells' mean velocities. */
  spread: number;
  thermal: number;
  /** The shares of the mass beyond OUTER and beyond INNER. */
  outer: Sides;
  inner: Sides;
  /** The largest mean velocity of a cell, and the largest acceleration by E. */
  flow: Sides;
  acceleration: number;
}

/** For each axis the rows give the spread and the four masses; the thermal part follows them. */
const ROWS = 5;
const sumsPerSpecies = ({ velocityDimensions }: Model): number =>
  1 + (ROWS + 1) * velocityDimensions;
const SUMS = defineSums(
  "extents",
  (model) => model.species.length * sumsPerSpecies(model),
  "request",
);
const FLOWS = defineMaxima("flows", ({ species }) => 6 * species.length, "request");
const FIELD = defineMaxima("largestE", 3, "request");

export const EXTENT_REDUCTIONS = [SUMS, FLOWS, FIELD];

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

export function measureExtent(view: ThreadView, species: SpeciesView, tile: PatchTile): void {
  const { memory, model, fields } = view;
  const { records, index } = species;
  const { momentRows } = species.basis as SymmetricBasis;
  const rows = extentRows(view, species);
  const [sums, flows, field] = [memory.sums(SUMS), memory.maxima(FLOWS), memory.maxima(FIELD)];
  const first = index * sumsPerSpecies(model);
  const thinnest = THINNEST * view.background.meanDensity[index];
  for (let group = tile.firstGroup; group < tile.endGroup; group++) {
    momentRows.dot(records.of(group));
    rows.dot(records.of(group));
    const cells = records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      if (!cells[lane].isLastCopy) continue;
      const density = momentRows.product(0, lane);
      sums.add(first, density);
      for (let axis = 0, at = first + 1; axis < model.velocityDimensions; axis++) {
        const flow = density > thinnest ? momentRows.product(1 + axis, lane) / density : 0;
        for (let k = 0; k < ROWS; k++) sums.add(at++, rows.product(ROWS * axis + k, lane));
        sums.add(at++, rows.product(ROWS * axis, lane) - density * flow * flow);
        flows.raise(6 * index + 2 * axis + +(flow > 0), Math.abs(flow));
        field.raise(axis, Math.abs(fields.E[axis][cells[lane].cell]));
      }
    }
  }
}

/** For each axis; nothing for a species without particles. A mirror's image counts as plasma. */
export function extentsOf({ model, index, totals }: Review): Extent[] | undefined {
  const { shape, mirrored, charge, mass } = model.species[index];
  const first = index * sumsPerSpecies(model);
  const particles = totals.sum(SUMS, first);
  if (!(particles > 0)) return;
  return shape.orders.map((_, axis) => {
    const mean = (k: number): number =>
      totals.sum(SUMS, first + 1 + (ROWS + 1) * axis + k) / particles;
    const masses = (k: number): Sides => {
      const both = (mean(k) + mean(k + 1)) / 2;
      return mirrored.includes(axis) ? [both, both] : [mean(k), mean(k + 1)];
    };
    const [below, above] = [0, 1].map((side) => totals.maximum(FLOWS, 6 * index + 2 * axis + side));
    const fastest = Math.max(below, above);
    return {
      spread: mean(0),
      outer: masses(1),
      inner: masses(3),
      thermal: mean(ROWS),
      flow: mirrored.includes(axis) ? [fastest, fastest] : [below, above],
      acceleration: model.frequencyRatio * Math.abs(charge) / mass * totals.maximum(FIELD, axis),
    };
  });
}
