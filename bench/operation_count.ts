// The useful multiply-adds of a step in the asymmetric bases, counted call by call. A lone addition
// or product is half of one. Work on coefficients that do not exist, on diagnostics and on the
// fields does not count.
import { coefficientCount } from "../src/hermite/indices.ts";
import { IMPULSE } from "../src/kernels/force/operator.ts";
import type { Kernels } from "../src/kernels/types.ts";

/** From now on, each call of these kernels adds its work to the counter. */
export function countCalls(kernels: Kernels, counter: { multiplyAdds: number }): void {
  const { order, dimensions, local, reach, anisotropic, magnetic, centre, lanes = 2 } =
    kernels.spec;
  const [all, linked, twiceLinked] = [0, 1, 2].map((less) =>
    coefficientCount(order - less, dimensions)
  );
  const timesVelocity = (axis: number): number =>
    2 * linked + (local || centre[axis] !== 0 ? all : 0);
  const pairs = magnetic ? dimensions * (dimensions - 1) : 0;
  const term = (pairs + (local ? 0 : dimensions)) * linked +
    (anisotropic ? pairs / 2 * twiceLinked : 0);
  let streaming = 0;
  /** For one cell. */
  const costs: { [Name in keyof Kernels]?: (...given: number[]) => number } = {
    // Along each axis, an entry takes one product for each entry below it.
    changeBasis: () => dimensions * all * order / (dimensions + 1),
    addFluxes: (axis) => 10 * all + timesVelocity(axis),
    blend: () => 1.5 * all,
    applyImpulse() {
      let terms = 0;
      for (let lane = 0; lane < lanes; lane++) {
        terms += kernels.impulse[IMPULSE.terms * lanes + lane] *
          kernels.impulse[IMPULSE.substeps * lanes + lane];
      }
      return terms / lanes * term + all / 2;
    },
    prepareStream(axis) {
      const flops = 1 + 3 * reach + 2 * (reach - 1) + (2 * reach - 1) ** 2 + 3;
      streaming = flops / 2 * all + 2 * reach * timesVelocity(axis);
      return 0;
    },
    stream: () => streaming,
    streamLine: (_first, _stride, length) => length * streaming,
  };
  for (const [name, cost] of Object.entries(costs)) {
    const method = Reflect.get(kernels, name);
    Reflect.set(kernels, name, (...given: number[]) => {
      counter.multiplyAdds += lanes * cost(...given);
      return Reflect.apply(method, kernels, given);
    });
  }
}
