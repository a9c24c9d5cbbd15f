// A species' stress and heat flux: the moments by which it departs from a Maxwellian first.
import { momentRow, sparse } from "../../hermite/symmetric.ts";
import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { SpeciesView } from "../thread_view.ts";
import {
  basisAlong,
  type FluidFormulas,
  fluidOf,
  readConserved,
  squaredLength,
} from "./fluid_formulas.ts";

/** With c = v - u and per unit mass: the integrals of c_i c_j f less the pressure, and of c_i |c|^2 f. */
export interface Fluxes {
  stress: Value[][];
  heat: Value[];
}

/** The axes i <= j. */
export function axisPairs(dimensions: number): number[][] {
  const axes = [0, 1, 2].slice(0, dimensions);
  return axes.flatMap((i) => axes.slice(i).map((j) => [i, j]));
}

/** From the stresses in the order of `axisPairs`, and then the heat flux. */
export function fluxesFrom(values: Value[], dimensions: number): Fluxes {
  const [pairs, axes] = [axisPairs(dimensions), [0, 1, 2].slice(0, dimensions)];
  const at = (i: number, j: number): Value =>
    values[pairs.findIndex(([low, high]) => low === Math.min(i, j) && high === Math.max(i, j))];
  return { stress: axes.map((i) => axes.map((j) => at(i, j))), heat: values.slice(pairs.length) };
}

/** In that order. It may call kernels, so it comes first in a program. */
export function readFluxes(
  k: OverRecord,
  species: SpeciesView,
): { fluid: FluidFormulas; fluxes: Value[] } {
  const { shape, unit } = species;
  const products = shape.symmetric ? rowProducts(k, species) : undefined;
  const fluid = fluidOf(k, readConserved(k, species));
  const { density, velocity } = fluid;
  const about = fluxesFrom(products ?? fromEntries(k, species), unit.length);
  // Those are the moments about the centre of the basis.
  const offset = velocity.map((own, i) =>
    k.of`${own} - ${unit[i]} * ${basisAlong(k, species, i)[0]}`
  );
  const second = about.stress.map((row, i) =>
    row.map((own, j) => k.of`${own} - ${density} * ${offset[i]} * ${offset[j]}`)
  );
  const trace = k.sum(second.map((row, i) => row[i]));
  const carried = k.of`${trace} + ${density} * ${squaredLength(k, offset)}`;
  const stress = axisPairs(unit.length).map(([i, j]) =>
    i === j ? k.of`${second[i][i]} - ${trace} / ${unit.length}` : second[i][j]
  );
  const heat = about.heat.map((own, i) =>
    k.of`${own} - ${offset[i]} * ${carried} - 2 * ${
      k.sum(offset.map((along, j) => k.of`${along} * ${second[i][j]}`))
    }`
  );
  return { fluid, fluxes: [...stress, ...heat] };
}

function rowProducts(k: OverRecord, { indices, shape, rows }: SpeciesView): Value[] {
  const axes = shape.centre.map((_, axis) => axis);
  const heatRows = axes.map((i) =>
    axes.map((j) => momentRow(indices, shape, [i, j, j]))
      .reduce((sum, row) => sum.map((weight, entry) => weight + row[entry]))
  );
  const stressRows = axisPairs(axes.length).map((pair) => momentRow(indices, shape, pair));
  return rows.set("fluxes", [...stressRows, ...heatRows].map(sparse)).productsIn(k);
}

function fromEntries(k: OverRecord, species: SpeciesView): Value[] {
  const { indices, unit } = species;
  const entry = (...axes: number[]): Value => k.coefficient(indices.ofAxes(...axes));
  const variance = unit.map((_, axis) => basisAlong(k, species, axis)[1]);
  const second = axisPairs(unit.length).map(([i, j]) =>
    k.of`${unit[i] * unit[j]} * ${
      i === j ? k.of`2 * ${entry(i, i)} + ${variance[i]} * ${entry()}` : entry(i, j)
    }`
  );
  const third = unit.map((size, i) =>
    k.sum(
      unit.map((other, j) =>
        k.of`${(i === j ? 3 : 1) * size * other * other} * (2 * ${entry(i, j, j)} + ${
          variance[j]
        } * ${entry(i)})`
      ),
    )
  );
  return [...second, ...third];
}
