import type { Impulse } from "../hermite/force.ts";
import type { Convection } from "./convection/operator.ts";
import type { Convolution } from "./convolution/operator.ts";
import type { Force } from "./force/operator.ts";
import type { Movement } from "./movement.ts";
import type { Operator } from "./operator.ts";
import type { KernelSpec } from "./record.ts";
import type { Rows } from "./rows.ts";

/** The arithmetic on one species' records, for one thread. Records are given by their address. */
export interface Kernels extends Convection, Convolution, Force {
  readonly spec: KernelSpec;
  readonly move: Movement;
  readonly rowProducts: Rows["products"];
  readonly rowAmounts: Rows["amounts"];
  /** `applyImpulse`, with this impulse for each lane. */
  accelerate(record: number, impulses: Impulse[]): void;
  blend: Movement["blend"];
  setRows: Rows["set"];
  dotRows: Rows["dot"];
  addRows: Rows["add"];
  /**
   * Names the basis that the coefficients are in from now on; it changes none of them.
   * `anisotropic` is as in `KernelSpec`. The bits are those of kernels opened with these values.
   */
  setBasis(centre: ArrayLike<number>, variance: ArrayLike<number>, anisotropic: boolean): void;
  /** The calls of an operator that the spec names. */
  operator<Calls>(operator: Operator<Calls>): Calls;
}
