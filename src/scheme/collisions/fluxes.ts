// A species' stress and heat flux: the moments by which it departs from a Maxwellian first.
import { momentRow, sparse } from "../../hermite/symmetric.ts";
import type { RowSet } from "../basis/row_table.ts";
import type { Expansion } from "../memory/records.ts";
import { perSpecies, type SpeciesView } from "../thread_view.ts";
import type { Fluid } from "./fluid.ts";

/** With c = v - u and per unit mass: the integrals of c_i c_j f less the pressure, and of c_i |c|^2 f. */
export class Fluxes {
  /** Entry 3 i + j. */
  readonly stress = new Float64Array(9);
  readonly heat = new Float64Array(3);
}

export class FluxReader {
  /** The axes i <= j of the second moments. */
  readonly pairs: number[][];
  readonly #rows?: RowSet;
  /** In the asymmetric bases: the entries e_i + e_j and e_i + 2 e_j, at 3 i + j. */
  readonly #second = new Int32Array(9);
  readonly #third = new Int32Array(9);
  readonly #offset = new Float64Array(3);

  constructor(private readonly species: SpeciesView) {
    const { indices, shape, rows } = species;
    const axes = shape.centre.map((_, axis) => axis);
    this.pairs = axes.flatMap((i) => axes.slice(i).map((j) => [i, j]));
    for (const i of axes) {
      for (const j of axes) {
        this.#second[3 * i + j] = indices.ofAxes(i, j);
        this.#third[3 * i + j] = indices.ofAxes(i, j, j);
      }
    }
    if (!shape.symmetric) return;
    const heatRows = axes.map((i) =>
      axes.map((j) => momentRow(indices, shape, [i, j, j]))
        .reduce((sum, row) => sum.map((weight, k) => weight + row[k]))
    );
    const stressRows = this.pairs.map((pair) => momentRow(indices, shape, pair));
    this.#rows = rows.set("fluxes", [...stressRows, ...heatRows].map(sparse));
  }

  /** Before `read` for the lanes of a group. */
  prepare(group: number): void {
    this.#rows?.dot(this.species.records.of(group));
  }

  read(cell: Expansion, lane: number, fluid: Fluid, fluxes: Fluxes): void {
    const { basis, unit } = this.species;
    const { density, dimensions, velocity } = fluid;
    const { stress, heat } = fluxes;
    const offset = this.#offset;
    for (let i = 0; i < dimensions; i++) offset[i] = velocity[i] - unit[i] * basis.centre(cell, i);
    if (this.#rows) this.#fromRows(lane, fluxes);
    else this.#fromEntries(cell, fluid, fluxes);
    // So far the moments are about the centre of the basis.
    let trace = 0;
    let offsetSquared = 0;
    for (let i = 0; i < dimensions; i++) {
      for (let j = 0; j < dimensions; j++) stress[3 * i + j] -= density * offset[i] * offset[j];
      trace += stress[4 * i];
      offsetSquared += offset[i] * offset[i];
    }
    for (let i = 0; i < dimensions; i++) {
      heat[i] -= offset[i] * (trace + density * offsetSquared);
      for (let j = 0; j < dimensions; j++) heat[i] -= 2 * offset[j] * stress[3 * i + j];
    }
    for (let i = 0; i < dimensions; i++) stress[4 * i] -= trace / dimensions;
  }

  #fromRows(lane: number, { stress, heat }: Fluxes): void {
    const { pairs } = this;
    const rows = this.#rows!;
    for (let k = 0; k < pairs.length; k++) {
      const i = pairs[k][0], j = pairs[k][1];
      stress[3 * i + j] = stress[3 * j + i] = rows.product(k, lane);
    }
    for (let k = pairs.length; k < rows.count; k++) heat[k - pairs.length] = rows.product(k, lane);
  }

  #fromEntries(cell: Expansion, { density, dimensions }: Fluid, { stress, heat }: Fluxes): void {
    const { basis, unit } = this.species;
    for (let i = 0; i < dimensions; i++) {
      heat[i] = 0;
      for (let j = 0; j < dimensions; j++) {
        const variance = basis.variance(cell, j);
        const second = cell.get(this.#second[3 * i + j]);
        stress[3 * i + j] = unit[i] * unit[j] *
          (i === j ? 2 * second + variance * density : second);
        heat[i] += (i === j ? 3 : 1) * unit[j] * unit[j] *
          (2 * unit[i] * cell.get(this.#third[3 * i + j]) + variance * density * this.#offset[i]);
      }
    }
  }
}

export const fluxReaderOf = perSpecies((_, species) => new FluxReader(species));
