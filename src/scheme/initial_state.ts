import { coordinatesOf } from "../domain/cell_tables.ts";
import { maxwellianSeries } from "../hermite/basis.ts";
import { emptyImpulse, filterFactors } from "../hermite/force.ts";
import { VARIANCE_SLOT } from "../kernels/record.ts";
import { centreAt, varianceAt } from "./cell_basis.ts";
import { fluidRow, readFluid } from "./fluid.ts";
import { cellCentre, combine, compileProfiles, type Component } from "./profiles.ts";
import { FIELD, FLUID } from "./slots.ts";
import { recordOf, type SpeciesBench, type Stage } from "./workbench.ts";

/** Evaluates the case's profiles at the centres of the tile's cells. */
export const buildInitialState: Stage = (bench, tile) => {
  const { heap, fields, fluid, model } = bench;
  const profiles = compileProfiles(model.case);
  const centreOf = (cell: number): number[] => cellCentre(model.case, coordinatesOf(tile, cell));
  for (let cell = tile.firstCell; cell < tile.firstCell + tile.cellCount; cell++) {
    const [row, point] = [cell * FIELD.width, centreOf(cell)];
    fields.fill(0, row, row + FIELD.width);
    fields.set(profiles.E(point), row + FIELD.E);
    fields.set(profiles.B(point), row + FIELD.B);
  }
  const atRest = [emptyImpulse(), emptyImpulse()];
  for (const species of bench.species) {
    const { kernels, index } = species;
    kernels.setFilter(filterFactors(species.spec.order, 0, 1));
    species.filterStep = 0;
    for (let pair = tile.firstPair; pair < tile.firstPair + tile.pairCount; pair++) {
      const record = recordOf(species, pair);
      const cells = [bench.cellOfSlot[2 * pair], bench.cellOfSlot[2 * pair + 1]];
      heap.fill(0, record / 8, (record + species.recordBytes) / 8);
      cells.forEach((cell, lane) =>
        expand(heap, species, record / 8 + lane, profiles.species[index](centreOf(cell)))
      );
      // With no impulse and no filter, this only flushes tiny numbers and finds the norms.
      kernels.accelerate(record, atRest);
      cells.forEach((cell, lane) => {
        readFluid(bench, species, record / 8 + lane, cell);
        fluid[fluidRow(bench, cell, index) + FLUID.tailNorm] = kernels.norms[lane];
        fluid[fluidRow(bench, cell, index) + FLUID.norm] = kernels.norms[2 + lane];
      });
    }
  }
};

/** A Maxwellian's expansion is the product of its series along the axes. */
function expand(
  heap: Float64Array,
  species: SpeciesBench,
  place: number,
  components: Component[],
): void {
  const { spec, unit, indices } = species;
  if (spec.local) {
    const { velocity, variance } = combine(components);
    velocity.forEach((value, axis) => heap[place + 2 * axis] = value / unit[axis]);
    heap[place + 2 * VARIANCE_SLOT] = variance.reduce((sum, value) => sum + value) /
      (unit.length * unit[0] * unit[0]);
  }
  const [x, y, z] = indices.exponent;
  const first = place + species.zeroth;
  for (const { density, velocity, variance } of components) {
    const [alongX, alongY = UNIT, alongZ = UNIT] = unit.map((size, axis) =>
      maxwellianSeries(
        spec.order,
        velocity[axis] / size - centreAt(heap, species, place, axis),
        variance[axis] / (size * size) - varianceAt(heap, species, place, axis),
      )
    );
    for (let i = 0; i < indices.count; i++) {
      heap[first + 2 * i] += density * alongX[x[i]] * alongY[y[i]] * alongZ[z[i]];
    }
  }
}

const UNIT = Float64Array.of(1);
