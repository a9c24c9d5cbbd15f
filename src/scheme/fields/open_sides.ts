// Sides that light leaves by. With n pointing inwards, the part B + n x E that would enter keeps its
// initial value at the wall. That gives the tangential E there, which a conductor holds at zero, and
// so a term in curl E of the nearest cells. The term damps B, and is solved for implicitly.
import { fieldSides, wallsOf } from "../../case/boundaries.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { extrapolation } from "../boundaries/wall_differences.ts";
import type { Executor } from "../executor.ts";
import { cellCentre, compileProfiles } from "../initial/profiles.ts";
import { defineCellArray } from "../memory/cell_arrays.ts";
import { FIELDS } from "../memory/core_arrays.ts";
import type { Model } from "../model.ts";
import { defineStage } from "../stage.ts";
import type { ThreadView } from "../thread_view.ts";

/** One tangential component of B in a cell near an open side. */
export interface OpenEntry {
  /** Its side's place in `wallsOf`. */
  wall: number;
  axis: number;
  cell: number;
  component: number;
  /** The cells from the wall inwards, which extrapolate to it. */
  line: number[];
  /** What a unit of E at the wall adds to the curl in this cell. */
  weight: number;
  /** At the start and at the wall: this component of B, and that of -n x E. */
  initialB: number;
  initialE: number;
}

export function openAxes(model: Model): number[] {
  if (model.maxwell === "none") return [];
  return fieldSides(model.case).flatMap((sides, axis) => sides.includes("open") ? [axis] : []);
}

/** For each axis, the part of curl E that answers the change of B at its open sides. */
const DAMPING = [0, 1, 2].map((axis) =>
  defineCellArray(`openSideDamping${axis}`, "axial", {
    isUsed: (model) => openAxes(model).includes(axis),
  })
);

const listed = new WeakMap<PatchTile, OpenEntry[]>();

export function openEntries({ model, grid }: ThreadView, tile: PatchTile): OpenEntry[] {
  if (listed.has(tile)) return listed.get(tile)!;
  const [entries, c, shares] = [[] as OpenEntry[], model.case, extrapolation(model.derivative)];
  const profiles = compileProfiles(c);
  wallsOf(c).forEach(({ axis, side }, wall) => {
    if (fieldSides(c)[axis][side] !== "open") return;
    const [inward, edge] = side === 0 ? [1, 0] : [-1, model.cells[axis] - 1];
    for (let cell = tile.firstCell; cell < tile.endCell; cell++) {
      const place = coordinatesOf(tile, cell);
      const depth = inward * (place[axis] - edge);
      if (depth >= shares.length) continue;
      const atWall = (field: "E" | "B", component: number): number =>
        shares.reduce(
          (sum, share, k) =>
            sum +
            share * profiles[field](cellCentre(c, place.with(axis, edge + inward * k)))[component],
          0,
        );
      const line = shares.map((_, k) =>
        k === depth ? cell : grid.neighbour(cell, axis, inward * (k - depth))
      );
      const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
      for (const [component, other, sign] of [[next, last, inward], [last, next, -inward]]) {
        const weight = shares[depth] / model.spacing[axis];
        const [initialB, initialE] = [atWall("B", component), sign * atWall("E", other)];
        entries.push({ wall, axis, cell, component, line, weight, initialB, initialE });
      }
    }
  });
  listed.set(tile, entries);
  return entries;
}

/** What the open side has added to curl E of the entry. */
export function wallCurl({ memory }: ThreadView, entry: OpenEntry): number {
  return entry.weight * entry.initialE +
    memory.open(DAMPING[entry.axis])[entry.component][entry.cell];
}

interface HalfStep {
  /** The field that half a step of Faraday's law has just led to. */
  target: "B" | "midB";
  dt: number;
}

const addInitialE = defineStage<HalfStep>("addInitialWallE", (view, tile, { target, dt }) => {
  const { fields } = view;
  for (const { cell, component, weight, initialE } of openEntries(view, tile)) {
    fields.curlE[component][cell] += weight * initialE;
    fields[target][component][cell] -= dt / 2 * weight * initialE;
  }
});

const findDamping = defineStage<HalfStep & { axis: number }>(
  "findWallDamping",
  (view, tile, { target, dt, axis }) => {
    const { model, fields, memory } = view;
    const [damping, shares] = [memory.open(DAMPING[axis]), extrapolation(model.derivative)];
    const stiffness = dt / 2 * shares.reduce((sum, share) => sum + share * share, 0) /
      model.spacing[axis];
    for (const entry of openEntries(view, tile)) {
      if (entry.axis !== axis) continue;
      const B = fields[target][entry.component];
      const atWall = shares.reduce((sum, share, k) => sum + share * B[entry.line[k]], 0);
      damping[entry.component][entry.cell] = entry.weight * (atWall - entry.initialB) /
        (1 + stiffness);
    }
  },
);

const addDamping = defineStage<HalfStep & { axis: number }>(
  "addWallDamping",
  (view, tile, { target, dt, axis }) => {
    const { fields, memory } = view;
    const damping = memory.open(DAMPING[axis]);
    for (const { cell, component, axis: its } of openEntries(view, tile)) {
      if (its !== axis) continue;
      fields.curlE[component][cell] += damping[component][cell];
      fields[target][component][cell] -= dt / 2 * damping[component][cell];
    }
  },
);

/** Adds the open sides to curl E and to the half step that it has just driven, axis after axis. */
export async function letLightOut(executor: Executor, half: HalfStep): Promise<void> {
  let pending = addInitialE(half);
  for (const axis of openAxes(executor.model)) {
    await executor.run(pending);
    await executor.exchange([FIELDS[half.target]]);
    await executor.run(findDamping({ ...half, axis }));
    pending = addDamping({ ...half, axis });
  }
  await executor.run(pending);
}
