// Where the mean free path is shorter than a cell, a shock is thinner than the grid, and would ring.
// Density, momentum and energy then diffuse across each face at which they have a kink, as in Lax
// and Friedrichs' scheme. A smooth flow, and a plasma that the grid resolves, are left alone.
import { particleSides } from "../../case/boundaries.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import { defineCellArray, type Scalar } from "../memory/cell_arrays.ts";
import type { Expansion } from "../memory/records.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import type { Fluid } from "./fluid.ts";
import { type Maxwellians, maxwelliansOf } from "./maxwellians.ts";
import { hasTransport } from "./transport.ts";

const used = { perSpecies: true, isUsed: hasTransport, travelsWithFaces: true };

/** Copies from before streaming, which neighbours can read while the moments change. */
export const SHOCK_ARRAYS = {
  density: defineCellArray("densityBeforeStreaming", "scalar", used),
  flux: defineCellArray("fluxBeforeStreaming", "polar", used),
  speedSquared: defineCellArray("speedSquaredBeforeStreaming", "scalar", used),
  pressure: defineCellArray("pressureBeforeStreaming", "scalar", used),
  /** |u| plus the speed of sound, times the share by which the grid fails to resolve a shock. */
  speed: defineCellArray("shockSpeed", "scalar", used),
};

/** The grid resolves a shock if a stress decays by at most this exponent while heat crosses a cell. */
const RESOLVED = 2;
/** Changes from cell to cell well below this share of a quantity make no kink. */
const RIPPLE = 0.02;
/** A squared kink below this is the crest of a smooth wave. */
const SMALLEST_KINK = 0.002;
/** The largest share of a cell that all its faces may exchange in a step. */
const LARGEST_SHARE = 0.8;

/** Two cells to each side, and the cell itself. */
const LINE = 5;

class Shocks {
  readonly #speed: Scalar;
  readonly #pressure: Scalar;
  /** The conserved moments: density, each flux, and the integral of |v|^2 f; and their copies. */
  readonly #moments: Scalar[];
  readonly #noted: Scalar[];
  readonly #maxwellians: Maxwellians;
  readonly #widest: number;
  /** By axis and side: what a flux along that axis is multiplied by beyond it. */
  readonly #signs: number[][];
  readonly #cells = new Int32Array(LINE);
  /** Along the line: each conserved moment, then the pressure. */
  readonly #lines: Float64Array[];
  readonly #kinks = new Float64Array(LINE);
  /** For each lane, what its conserved moments gain, and those of a Maxwellian to add that to. */
  readonly #gains: Float64Array[];
  readonly #starts: Float64Array[];
  readonly #ends: Float64Array[];

  constructor(private readonly view: ThreadView, private readonly species: SpeciesView) {
    const { model, memory } = view;
    const noted = memory.openAll(SHOCK_ARRAYS, species.index);
    [this.#moments, this.#noted] = [species.moments, noted].map((
      { density, flux, speedSquared },
    ) => [
      density,
      ...flux.slice(0, model.velocityDimensions),
      speedSquared,
    ]);
    this.#speed = noted.speed;
    this.#pressure = noted.pressure;
    this.#maxwellians = maxwelliansOf(view, species);
    this.#widest = Math.max(...model.activeAxes.map((axis) => model.spacing[axis]));
    this.#signs = particleSides(model.case, model.case.species[species.index])
      .map((sides) => sides.map((kind) => kind === "reflect" ? -1 : 1));
    const count = this.#moments.length;
    const arrays = (length: number, each: number): Float64Array[] =>
      Array.from({ length }, () => new Float64Array(each));
    this.#lines = arrays(count + 1, LINE);
    [this.#gains, this.#starts, this.#ends] = [0, 1, 2].map(() => arrays(model.lanes, count));
  }

  /** Before streaming. `decay` is the rate at which a stress decays in the cell. */
  note(cell: number, fluid: Fluid, decay: number): void {
    const { density, velocity: u, variance, dimensions, isPresent } = fluid;
    for (let k = 0; k < this.#noted.length; k++) this.#noted[k][cell] = this.#moments[k][cell];
    this.#pressure[cell] = isPresent ? density * variance : 0;
    const unresolved = isPresent ? 1 - RESOLVED * Math.sqrt(variance) / (decay * this.#widest) : 0;
    this.#speed[cell] = unresolved > 0
      ? unresolved *
        (Math.sqrt(u[0] * u[0] + u[1] * u[1] + u[2] * u[2]) +
          Math.sqrt((1 + 2 / dimensions) * variance))
      : 0;
  }

  /** After streaming. A symmetric expansion gets the new moments exactly when it is next mended. */
  diffuse(tile: PatchTile, dt: number): void {
    const { records, basis, shape, spec } = this.species;
    let isTileChanged = false;
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      const cells = records.cellsOf(group);
      let isChanged = false;
      for (let lane = 0; lane < cells.length; lane++) {
        if (this.#findGain(tile, cells[lane].cell, dt, this.#gains[lane])) isChanged = true;
      }
      if (isChanged) this.#addGains(records.of(group), cells);
      isTileChanged ||= isChanged;
    }
    // Only now, so that all copies of a cell have started from the same moments.
    if (shape.symmetric || !(isTileChanged || spec.local)) return;
    for (let group = tile.firstGroup; group < tile.endGroup; group++) {
      basis.recentre(group);
      basis.readMoments(group);
    }
  }

  #findGain(tile: PatchTile, cell: number, dt: number, gain: Float64Array): boolean {
    const { model: { activeAxes, spacing } } = this.view;
    const [cells, lines, kinks, speed] = [this.#cells, this.#lines, this.#kinks, this.#speed];
    let isChanged = false;
    for (let k = 0; k < gain.length; k++) gain[k] = 0;
    for (const axis of activeAxes) {
      if (!this.#readLine(tile, cell, axis)) continue;
      for (let i = 1; i < LINE - 1; i++) kinks[i] = this.#kinkAt(i);
      for (let side = -1; side <= 1; side += 2) {
        const kink = Math.max(kinks[2], kinks[2 + side]);
        const share = Math.min(
          LARGEST_SHARE / (2 * activeAxes.length),
          (kink * kink - SMALLEST_KINK) * Math.max(speed[cell], speed[cells[2 + side]]) * dt /
            (2 * spacing[axis]),
        );
        if (!(share > 0)) continue;
        for (let k = 0; k < gain.length; k++) gain[k] += share * (lines[k][2 + side] - lines[k][2]);
        isChanged = true;
      }
    }
    return isChanged;
  }

  /** False if neither face of the cell can diffuse. Beyond a wall lie the images of the cells inside. */
  #readLine(tile: PatchTile, cell: number, axis: number): boolean {
    const { grid, model } = this.view;
    const [cells, lines, noted, speed] = [this.#cells, this.#lines, this.#noted, this.#speed];
    const place = grid.wallDistance(cell, axis) < 2 ? coordinatesOf(tile, cell)[axis] : 2;
    const count = grid.wallDistance(cell, axis) < 2 ? model.cells[axis] : LINE;
    for (let i = 0; i < LINE; i++) {
      const to = place + i - 2;
      const offset = (to < 0 ? -1 - to : to >= count ? 2 * count - 1 - to : to) - place;
      cells[i] = offset === 0 ? cell : grid.neighbour(cell, axis, offset);
    }
    if (speed[cells[1]] + speed[cell] + speed[cells[3]] === 0) return false;
    for (let i = 0; i < LINE; i++) {
      for (let k = 0; k < noted.length; k++) lines[k][i] = noted[k][cells[i]];
      lines[noted.length][i] = this.#pressure[cells[i]];
      const to = place + i - 2;
      if (to < 0 || to >= count) lines[1 + axis][i] *= this.#signs[axis][to < 0 ? 0 : 1];
    }
    return true;
  }

  /** From 0 on a straight line to 1 at a corner: the largest of the density, the fluxes and the pressure. */
  #kinkAt(i: number): number {
    const lines = this.#lines;
    const [density, pressure] = [lines[0], lines[lines.length - 1]];
    const flux = Math.sqrt(Math.abs(density[i] * pressure[i]));
    let kink = Math.max(kinkOf(density, i, Math.abs(density[i])), kinkOf(pressure, i, pressure[i]));
    for (let k = 1; k < lines.length - 2; k++) kink = Math.max(kink, kinkOf(lines[k], i, flux));
    return kink;
  }

  /** Adds the Maxwellian of the moments with their gains, and takes away that without them. */
  #addGains(record: number, cells: readonly Expansion[]): void {
    const { shape } = this.species;
    const moments = this.#moments;
    const isAdded = cells.map((cell, lane) => this.#chooseMaxwellians(cell, lane));
    for (const [sign, byLane] of [[-1, this.#starts], [1, this.#ends]] as const) {
      cells.forEach((cell, lane) => {
        if (!isAdded[lane]) return this.#maxwellians.leave(lane);
        const own = byLane[lane];
        this.#maxwellians.begin(lane, 1, sign * own[0]);
        for (let axis = 0; axis < own.length - 2; axis++) {
          this.#maxwellians.setAxis(cell, lane, axis, own[1 + axis] / own[0], varianceOf(own));
        }
      });
      this.#maxwellians.add(record);
    }
    cells.forEach(({ cell, isLastCopy }, lane) => {
      if (!shape.symmetric || !isLastCopy) return;
      for (let k = 0; k < moments.length; k++) moments[k][cell] += this.#gains[lane][k];
    });
  }

  /**
   * The cell's own. At the edge of a vacuum it has none: the symmetric basis then leaves the gain to
   * the mending, and the others start from their own Maxwellian.
   */
  #chooseMaxwellians(cell: Expansion, lane: number): boolean {
    const { basis, unit, shape, index } = this.species;
    const [gain, start, end] = [this.#gains[lane], this.#starts[lane], this.#ends[lane]];
    if (gain.every((value) => value === 0)) return false;
    const findEnd = (): void => start.forEach((value, k) => end[k] = value + gain[k]);
    this.#moments.forEach((values, k) => start[k] = values[cell.cell]);
    findEnd();
    if (start[0] > 0 && end[0] > 0 && varianceOf(start) >= 0 && varianceOf(end) >= 0) return true;
    if (shape.symmetric) return false;
    start.fill(0)[0] = this.view.background.meanDensity[index] + 2 * Math.abs(gain[0]);
    unit.forEach((size, axis) => {
      const centre = size * basis.centre(cell, axis);
      start[1 + axis] = start[0] * centre;
      start[start.length - 1] += start[0] *
        (centre * centre + size * size * basis.variance(cell, axis));
    });
    findEnd();
    return true;
  }
}

function kinkOf(line: Float64Array, i: number, size: number): number {
  const below = line[i] - line[i - 1];
  const above = line[i + 1] - line[i];
  return above === below
    ? 0
    : Math.abs(above - below) / (Math.abs(above) + Math.abs(below) + RIPPLE * size);
}

function varianceOf(moments: Float64Array): number {
  let spread = moments[moments.length - 1];
  for (let k = 1; k < moments.length - 1; k++) spread -= moments[k] * moments[k] / moments[0];
  return spread / (moments[0] * (moments.length - 2));
}

export const shocksOf = perSpecies((view, species) => new Shocks(view, species));
