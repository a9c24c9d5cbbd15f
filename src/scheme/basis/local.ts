import { combine, type Component } from "../initial/profiles.ts";
import type { Expansion } from "../memory/records.ts";
import { AsymmetricBasis } from "./asymmetric.ts";
import type { Gain } from "./basis.ts";

/** The paper's: each cell's basis has that cell's mean velocity and temperature. */
export class LocalBasis extends AsymmetricBasis {
  centre(cell: Expansion, axis: number): number {
    return cell.centre(axis);
  }

  variance(cell: Expansion): number {
    return cell.variance();
  }

  override expand(cell: Expansion, maxwellians: Component[]): void {
    const { unit } = this.parts.species;
    const { velocity, variance } = combine(maxwellians);
    velocity.forEach((value, axis) => cell.setCentre(axis, value / unit[axis]));
    const trace = variance.reduce((sum, value) => sum + value);
    cell.setVariance(trace / (unit.length * unit[0] * unit[0]));
    super.expand(cell, maxwellians);
  }

  /** Cutting the converted copies off at the order is the paper's hyperbolic regularisation. */
  alignStencil(): void {
    const { kernels, records } = this.parts;
    const { stencil } = kernels;
    const middle = stencil.length >> 1;
    for (let k = 0; k < stencil.length; k++) {
      if (k === middle) continue;
      kernels.changeBasis(stencil[k], stencil[middle], records.spare(k));
      stencil[k] = records.spare(k);
    }
  }

  recentre(group: number): void {
    const { kernels, records } = this.parts;
    const { first, second } = this;
    const cells = records.cellsOf(group);
    for (let lane = 0; lane < cells.length; lane++) {
      const cell = cells[lane];
      const moved = records.lane(records.spare(0), lane);
      const density = cell.get(0);
      let spread = 0;
      for (let axis = 0; axis < first.length; axis++) {
        const shift = cell.get(first[axis]) / density;
        moved.setCentre(axis, cell.centre(axis) + shift);
        spread += 2 * cell.get(second[axis]) / density - shift * shift;
      }
      moved.setVariance(cell.variance() + spread / first.length);
    }
    kernels.changeBasis(records.of(group), records.spare(0), records.of(group));
  }

  /** The basis moves with the plasma at once, and that does the work. */
  protected aim(cell: Expansion, axis: number, { flux }: Gain): void {
    const shift = flux[axis] / (cell.get(0) * this.parts.species.unit[axis]);
    cell.setCentre(axis, cell.centre(axis) + shift);
  }
}
