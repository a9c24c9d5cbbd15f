// A basis that has changed during a run is among the running values, and so in every checkpoint.
import type { BasisShape } from "../../hermite/shape.ts";
import type { Carried } from "../carried.ts";

const AXES = ["x", "y", "z"];

export function carriedShape(carried: Carried, species: number): BasisShape | undefined {
  const symmetric = carried[`basis_${species}_symmetric`];
  if (symmetric === undefined) return undefined;
  const list = (name: string): number[] =>
    AXES.map((axis) => carried[`basis_${species}_${name}_${axis}`])
      .filter((value) => value !== undefined);
  return {
    symmetric: symmetric === 1,
    orders: list("order"),
    centre: list("centre"),
    variance: list("variance"),
  };
}

export function carryShape(carried: Carried, species: number, shape: BasisShape): void {
  carried[`basis_${species}_symmetric`] = +shape.symmetric;
  shape.orders.forEach((order, d) => {
    carried[`basis_${species}_order_${AXES[d]}`] = order;
    // JSON would drop the sign of a zero.
    carried[`basis_${species}_centre_${AXES[d]}`] = shape.centre[d] + 0;
    carried[`basis_${species}_variance_${AXES[d]}`] = shape.variance[d];
  });
}
