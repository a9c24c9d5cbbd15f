// The fields and the densities at the points of `output.probes`, interpolated with cubics.
import { isPeriodic } from "../../case/boundaries.ts";
import type { ResolvedCase } from "../../case/types.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { ravel } from "../../domain/tiles.ts";
import { defineSums } from "../memory/reductions.ts";
import type { Diagnostic } from "./diagnostic.ts";
import { AXES } from "./frame_columns.ts";

const POINTS = 4;
const FIELD_NAMES = ["E", "B"].flatMap((field) => AXES.map((axis) => `${field}_${axis}`));

const probesOf = (c: ResolvedCase): number[][] => c.output.probes ?? [];
const FIELD = defineSums("probeField", (model) => FIELD_NAMES.length * probesOf(model.case).length);
const [DENSITY, OUTFLOW] = ["probeDensity", "probeOutflow"].map((name) =>
  defineSums(name, (model) => model.species.length * probesOf(model.case).length)
);

/** A cell's weight in the value at a probe, and in the gradient there. */
interface Share {
  probe: number;
  cell: number;
  weight: number;
  gradient: number[];
}

/** Lagrange's weights of the cells around a position on one axis, and their derivatives. */
function stencil(
  { domain }: ResolvedCase,
  axis: number,
  position: number,
): { index: number; weight: number; slope: number }[] {
  const cells = domain.cells[axis];
  const spacing = domain.length[axis] / cells;
  const at = (position - (domain.origin?.[axis] ?? 0)) / spacing - 0.5;
  const wraps = isPeriodic({ domain }, axis);
  const count = wraps ? POINTS : Math.min(POINTS, cells);
  const centred = Math.floor(at) - 1;
  const first = wraps ? centred : Math.min(Math.max(centred, 0), cells - count);
  const nodes = Array.from({ length: count }, (_, i) => first + i);
  const basis = (node: number, left?: number): number =>
    nodes.reduce((all, k) => k === node ? all : all * (k === left ? 1 : at - k) / (node - k), 1);
  return nodes.map((node) => ({
    index: (node + 2 * cells) % cells,
    weight: basis(node),
    slope: nodes.reduce((sum, k) => k === node ? sum : sum + basis(node, k), 0) / spacing,
  }));
}

/** The cells of a probe may lie in several tiles, each of which adds its own to the exact sums. */
function sharesIn(c: ResolvedCase, tile: PatchTile): Share[] {
  return probesOf(c).flatMap((point, probe) => {
    let corners: ReturnType<typeof stencil>[] = [[]];
    point.forEach((position, axis) => {
      const inside = stencil(c, axis, position)
        .map((node) => ({ ...node, index: node.index - tile.origin[axis] }))
        .filter(({ index }) => index >= 0 && index < tile.size[axis]);
      corners = corners.flatMap((corner) => inside.map((node) => [...corner, node]));
    });
    return corners.map((corner) => {
      const weighed = (slopeAxis?: number): number =>
        corner.reduce(
          (all, { weight, slope }, axis) => all * (axis === slopeAxis ? slope : weight),
          1,
        );
      const cell = tile.firstCell + ravel(corner.map(({ index }) => index), tile.size);
      return { probe, cell, weight: weighed(), gradient: corner.map((_, axis) => weighed(axis)) };
    });
  });
}

const shares = new WeakMap<PatchTile, Share[]>();

export const probes: Diagnostic = {
  columns(c) {
    const named = (names: string[]): Record<string, string> =>
      Object.fromEntries(
        probesOf(c).flatMap((point, probe) =>
          names.map((name) => [`probe_${probe}_${name}`, `${name} at (${point.join(", ")})`])
        ),
      );
    return { scalars: named(FIELD_NAMES), species: named(["density"]) };
  },
  measure({ model, memory, fields, species }, tile) {
    if (!model.case.output.probes) return;
    if (!shares.has(tile)) shares.set(tile, sharesIn(model.case, tile));
    for (const { probe, cell, weight, gradient } of shares.get(tile)!) {
      [...fields.E, ...fields.B].forEach((component, i) =>
        memory.sums(FIELD).add(probe * FIELD_NAMES.length + i, weight * component[cell])
      );
      for (const { moments: { density, flux }, index } of species) {
        const at = probe * species.length + index;
        memory.sums(DENSITY).add(at, weight * density[cell]);
        gradient.forEach((slope, axis) => memory.sums(OUTFLOW).add(at, slope * flux[axis][cell]));
      }
    }
  },
  report({ model: { case: c, species }, totals, carried, row }) {
    probesOf(c).forEach((_, probe) => {
      FIELD_NAMES.forEach((name, i) =>
        row.scalars[`probe_${probe}_${name}`] = totals.sum(FIELD, probe * FIELD_NAMES.length + i)
      );
      // Between frames the density lags behind the fields; continuity brings it up to them.
      row.species[`probe_${probe}_density`] = species.map((_, s) => {
        const at = probe * species.length + s;
        return totals.sum(DENSITY, at) - carried.lag * totals.sum(OUTFLOW, at);
      });
    });
  },
};
