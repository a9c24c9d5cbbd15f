import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import type { Expansion } from "../memory/records.ts";
import { type Aim, AsymmetricBasis } from "./asymmetric.ts";
import type { GainFormulas } from "./basis.ts";

/** One centre, and one variance for each axis, serve the whole box. */
export class UniformBasis extends AsymmetricBasis {
  centre(_cell: Expansion, axis: number): number {
    return this.parts.species.spec.centre[axis];
  }

  variance(_cell: Expansion, axis: number): number {
    return this.parts.species.spec.variance[axis];
  }

  alignStencil(): void {}

  /** They have the shape of the basis' own Maxwellian. */
  addDensity<Given>(k: OverRecord<Given>, density: Value): void {
    k.setCoefficient(0, k.of`${k.coefficient(0)} + ${density}`);
  }

  protected shapeAlong<Given>(_k: OverRecord<Given>, axis: number): [Value, Value] {
    const { centre, variance } = this.parts.species.spec;
    return [centre[axis], variance[axis]];
  }

  protected aim<Given>(k: OverRecord<Given>, { flux, work, heat }: GainFormulas): Aim {
    const { spec, unit } = this.parts.species;
    const gains = unit.map((size, d) => k.of`${work[d]} - ${spec.centre[d] * size} * ${flux[d]}`);
    return {
      first: unit.map((size, d) => k.of`${flux[d]} * ${1 / size}`),
      energy: k.sum([heat, ...gains]),
    };
  }
}
