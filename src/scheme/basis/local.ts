import type { OverRecord } from "../../kernels/cells/over_record.ts";
import type { Value } from "../../kernels/cells/program.ts";
import { VARIANCE_SLOT } from "../../kernels/record.ts";
import { combine, type Component } from "../initial/profiles.ts";
import type { Expansion } from "../memory/records.ts";
import { type Aim, AsymmetricBasis } from "./asymmetric.ts";
import type { GainFormulas } from "./basis.ts";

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

  protected override moveToPlasma(k: OverRecord): void {
    const { kernels, records } = this.parts;
    const moved = records.basisSlots(records.spare(0));
    const density = k.coefficient(0);
    const spreads = this.first.map((entry, axis) => {
      const shift = k.of`${k.coefficient(entry)} / ${density}`;
      k.setByLane(moved, axis, k.of`${k.slot(axis)} + ${shift}`);
      return k.of`2 * ${k.coefficient(this.second[axis])} / ${density} - ${shift} * ${shift}`;
    });
    const variance = k.of`${k.slot(VARIANCE_SLOT)} + ${k.sum(spreads)} / ${spreads.length}`;
    k.setByLane(moved, VARIANCE_SLOT, variance);
    k.call((record) => kernels.changeBasis(record, moved.byteOffset, record));
  }

  protected shapeAlong<Given>(k: OverRecord<Given>, axis: number): [Value, Value] {
    return [k.slot(axis), k.slot(VARIANCE_SLOT)];
  }

  /** The basis moves with the plasma at once, and that does the work. */
  protected aim<Given>(k: OverRecord<Given>, { flux, heat }: GainFormulas): Aim {
    const { unit } = this.parts.species;
    unit.forEach((size, d) =>
      k.setSlot(d, k.of`${k.slot(d)} + ${flux[d]} / (${k.coefficient(0)} * ${size})`)
    );
    return { first: unit.map(() => 0), energy: heat };
  }
}
