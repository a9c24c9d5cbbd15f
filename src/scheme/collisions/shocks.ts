// Where the mean free path is shorter than a cell, a shock is thinner than the grid, and would ring.
// Density, momentum and energy then diffuse across each face at which they have a kink, as in Lax
// and Friedrichs' scheme. A smooth flow, and a plasma that the grid resolves, are left alone.
import { particleSides } from "../../case/boundaries.ts";
import { coordinatesOf } from "../../domain/cell_tables.ts";
import type { PatchTile } from "../../domain/patch.ts";
import type { OverCells } from "../../kernels/cells/over_cells.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { defineCellArray, type Scalar } from "../memory/cell_arrays.ts";
import { perSpecies, type SpeciesView, type ThreadView } from "../thread_view.ts";
import { workArrays } from "./arrays.ts";
import {
  basisAlong,
  conservedArrays,
  type FluidFormulas,
  fluidOf,
  type Formulas,
  readConserved,
  squaredLength,
} from "./fluid_formulas.ts";
import { MaxwellianAdder } from "./maxwellians.ts";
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

/** Along each axis: 1 and 2 in the first two cells at a wall, -1 and -2 in the last two. */
const AT_WALL = defineCellArray("placeAtWall", "polar", { isUsed: hasTransport });

/** In a program before streaming. `decay` is the rate at which a stress decays in the cell. */
export function noteForShocks(
  k: OverCells,
  view: ThreadView,
  species: SpeciesView,
  fluid: FluidFormulas,
  decay: Value,
): void {
  const { model: { activeAxes, spacing }, memory } = view;
  const { density, velocity, variance } = fluid;
  const noted = memory.openAll(SHOCK_ARRAYS, species.index);
  const copies = conservedArrays(noted, velocity.length);
  readConserved(k, species).forEach((value, i) => k.write(copies[i], value));
  k.write(noted.pressure, k.of`abs(${density}) * ${variance}`);
  const widest = Math.max(...activeAxes.map((axis) => spacing[axis]));
  const unresolved = k.of`1 - ${RESOLVED / widest} * sqrt(${variance}) / ${decay}`;
  const speed = k.of`sqrt(${squaredLength(k, velocity)}) + sqrt(${
    1 + 2 / velocity.length
  } * ${variance})`;
  k.write(noted.speed, k.of`${unresolved} > 0 ? ${unresolved} * ${speed} : 0`);
}

/** After streaming. A symmetric expansion gets the new moments exactly when it is next mended. */
export const shockSmoother = perSpecies((view, species) => {
  const { memory, differences, model } = view;
  const { records, basis, shape, spec, moments, index, unit } = species;
  const [isChanged, ...gains] = workArrays(view).slice(0, unit.length + 3);
  const findFastest = memory.kernels.overCells(`shock speeds ${index}`, (k) => {
    const speed = memory.open(SHOCK_ARRAYS.speed, index);
    const beside = model.activeAxes.flatMap((axis) =>
      [-1, 1].map((side) => differences.beside(k, speed, axis, side))
    );
    k.write(isChanged, k.sum([k.read(speed), ...beside]));
  });
  const findGains = lazily(() =>
    memory.kernels.overCells<number>(`shock gains ${index}`, (k) => {
      const byAxis = model.activeAxes.map((axis) => gainsAlong(k, view, species, axis));
      const totals = gains.map((_, i) => k.sum(byAxis.map((own) => own[i])));
      totals.forEach((total, i) => k.write(gains[i], total));
      k.write(isChanged, k.sum(totals.map((total) => k.of`abs(${total})`)));
    })
  );
  const addGains = lazily(() =>
    records.program("shocks", (k) => describeGains(k, species, gains, isChanged))
  );
  const isAnyIn = ({ firstCell, endCell }: PatchTile): boolean => {
    for (let cell = firstCell; cell < endCell; cell++) if (isChanged[cell] !== 0) return true;
    return false;
  };
  return (tile: PatchTile, dt: number): void => {
    findFastest(tile);
    const isUnresolved = isAnyIn(tile);
    if (isUnresolved) {
      markWalls(view, tile);
      findGains()(tile, dt);
    }
    const isSmoothed = isUnresolved && isAnyIn(tile);
    if (isSmoothed) addGains()(tile.firstGroup, tile.endGroup);
    if (spec.local || isSmoothed && !shape.symmetric) {
      basis.recentre(tile.firstGroup, tile.endGroup);
      basis.readMoments(tile.firstGroup, tile.endGroup);
    } else if (isSmoothed) {
      conservedArrays(moments, unit.length).forEach((values, i) => {
        for (let cell = tile.firstCell; cell < tile.endCell; cell++) values[cell] += gains[i][cell];
      });
    }
  };
});

/** Most runs have no shock, and never need these kernels. */
function lazily<Made>(make: () => Made): () => Made {
  let made: Made | undefined;
  return () => made ??= make();
}

function markWalls({ memory, differences, model, patch }: ThreadView, tile: PatchTile): void {
  const marks = memory.open(AT_WALL);
  for (const cell of differences.nearWall(tile)) {
    coordinatesOf(tile, cell).forEach((place, axis) => {
      const beyond = model.cells[axis] - place;
      marks[axis][cell] = patch.periodic[axis]
        ? 0
        : place < 2
        ? place + 1
        : beyond <= 2
        ? -beyond
        : 0;
    });
  }
}

/** What each conserved moment gains through the two faces of an axis. */
function gainsAlong(
  k: OverCells<number>,
  view: ThreadView,
  species: SpeciesView,
  axis: number,
): Value[] {
  const { model, memory } = view;
  const noted = memory.openAll(SHOCK_ARRAYS, species.index);
  const lines = conservedArrays(noted, species.unit.length)
    .map((values, i) => lineOf(k, view, species, values, axis, i === 1 + axis));
  const [pressure, speed] = [noted.pressure, noted.speed].map((values) =>
    lineOf(k, view, species, values, axis, false)
  );
  const [density, fluxes] = [lines[0], lines.slice(1, -1)];
  const kinks = [1, 2, 3].map((i) => {
    const flux = k.of`sqrt(abs(${density[i]} * ${pressure[i]}))`;
    return [
      kinkOf(k, density, i, k.of`abs(${density[i]})`),
      kinkOf(k, pressure, i, pressure[i]),
      ...fluxes.map((line) => kinkOf(k, line, i, flux)),
    ].reduce((most, kink) => k.of`max(${most}, ${kink})`);
  });
  const halfCrossing = k.given((dt) => dt / (2 * model.spacing[axis]));
  const [below, above] = [-1, 1].map((side) => {
    const kink = k.of`max(${kinks[1]}, ${kinks[1 + side]})`;
    const share = k.of`(${kink} * ${kink} - ${SMALLEST_KINK}) * max(${speed[2]}, ${
      speed[2 + side]
    }) * ${halfCrossing}`;
    return k.of`max(0, min(${LARGEST_SHARE / (2 * model.activeAxes.length)}, ${share}))`;
  });
  return lines.map((line) =>
    k.of`${below} * (${line[1]} - ${line[2]}) + ${above} * (${line[3]} - ${line[2]})`
  );
}

/** Two cells to each side, and the cell itself. Beyond a wall lie the images of the cells inside. */
function lineOf(
  k: OverCells<number>,
  { differences, memory, model, patch }: ThreadView,
  { index }: SpeciesView,
  values: Scalar,
  axis: number,
  isNormalFlux: boolean,
): Value[] {
  const line = [-2, -1, 0, 1, 2].map((offset) =>
    offset === 0 ? k.read(values) : differences.beside(k, values, axis, offset)
  );
  if (patch.periodic[axis]) return line;
  const mark = k.read(memory.open(AT_WALL)[axis]);
  const [lower, upper] = [-1, 1].map((side, wall) => {
    const kind = particleSides(model.case, model.case.species[index])[axis][wall];
    const sign = isNormalFlux && kind === "reflect" ? -1 : 1;
    const [near, far, inner] = [line[2 + side], line[2 + 2 * side], line[2 - side]];
    return [
      k.of`${mark} == ${-side} ? ${sign} * ${line[2]} : ${near}`,
      k.of`${mark} == ${-side} ? ${sign} * ${inner} : ${mark} == ${
        -2 * side
      } ? ${sign} * ${near} : ${far}`,
    ];
  });
  return [...lower.reverse(), line[2], ...upper];
}

/** From 0 on a straight line to 1 at a corner. */
function kinkOf(k: Formulas, line: Value[], i: number, size: Value): Value {
  const [below, above] = [k.of`${line[i]} - ${line[i - 1]}`, k.of`${line[i + 1]} - ${line[i]}`];
  return k
    .of`${above} == ${below} ? 0 : abs(${above} - ${below}) / (abs(${above}) + abs(${below}) + ${RIPPLE} * ${size})`;
}

/**
 * Adds the Maxwellian of the cell's moments with their gains, and takes away that without them. At
 * the edge of a vacuum it has none: the symmetric basis then leaves the gain to the mending, and the
 * others start from their own Maxwellian.
 */
function describeGains(
  k: OverRecord,
  species: SpeciesView,
  gains: Scalar[],
  isChanged: Scalar,
): void {
  const gain = gains.map((values) => k.read(values));
  const ends = (start: Value[]): FluidFormulas[] =>
    [start, start.map((value, i) => k.of`${value} + ${gain[i]}`)].map((moments) =>
      fluidOf(k, moments)
    );
  let start = readConserved(k, species);
  let isActive: Value = k.of`${k.read(isChanged)} > 0 ? 1 : 0`;
  const [before, after] = ends(start);
  const isSound = k.of`${before.isPresent} * ${after.isPresent}`;
  if (species.shape.symmetric) {
    isActive = k.of`${isActive} * ${isSound}`;
  } else {
    const own = ofBasis(k, species, gain);
    start = start.map((value, i) => k.of`${isSound} > 0 ? ${value} : ${own[i]}`);
  }
  const adders = ends(start).map(({ density, velocity, variance }, end) => {
    const adder = new MaxwellianAdder(species, end ? "after" : "before");
    adder.describe(k, 1, k.of`${end ? 1 : -1} * ${isActive} * ${density}`, {
      velocity,
      variance: velocity.map(() => variance),
    });
    return adder;
  });
  k.call((record) => {
    adders[0].add(record);
    adders[1].add(record);
  });
}

/** The conserved moments of so much of the basis' Maxwellian that it stays one with the gain. */
function ofBasis(k: OverRecord, species: SpeciesView, gain: Value[]): Value[] {
  const shapes = species.unit.map((size, axis) => {
    const [centre, variance] = basisAlong(k, species, axis);
    return { centre: k.of`${size} * ${centre}`, variance: k.of`${size * size} * ${variance}` };
  });
  const spread = k.sum(shapes.map(({ variance }) => variance));
  const speedSquared = k.of`${spread} + ${squaredLength(k, shapes.map(({ centre }) => centre))}`;
  const size = k.sum([
    k.of`abs(${gain[0]}) * ${speedSquared} + abs(${gain.at(-1)!})`,
    ...gain.slice(1, -1).map((flux) => k.of`abs(${flux}) * sqrt(${speedSquared})`),
  ]);
  const density = k.of`8 * ${size} / ${spread}`;
  return [
    density,
    ...shapes.map(({ centre }) => k.of`${density} * ${centre}`),
    k.of`${density} * ${speedSquared}`,
  ];
}
