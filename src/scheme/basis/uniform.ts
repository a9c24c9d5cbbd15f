import type { Expansion } from "../memory/records.ts";
import { AsymmetricBasis, type Target } from "./asymmetric.ts";
import type { Gain } from "./basis.ts";

/** One centre, and one variance for each axis, serve the whole box. */
export class UniformBasis extends AsymmetricBasis {
  centre(_cell: Expansion, axis: number): number {
    return this.parts.species.spec.centre[axis];
  }

  variance(_cell: Expansion, axis: number): number {
    return this.parts.species.spec.variance[axis];
  }

  alignStencil(): void {}

  recentre(): void {}

  /** They have the shape of the basis' own Maxwellian. */
  addDensity(cell: Expansion, _lane: number, density: number): void {
    cell.add(0, density);
  }

  protected aim(_cell: Expansion, axis: number, { flux, work }: Gain, target: Target): void {
    const { spec, unit } = this.parts.species;
    target.first[axis] += flux[axis] / unit[axis];
    target.energy += work[axis] - spec.centre[axis] * unit[axis] * flux[axis];
  }
}
