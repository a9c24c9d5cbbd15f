// The useful multiply-adds of a step, counted call by call. A lone addition or product is half of
// one. Work on coefficients that do not exist, on diagnostics and on the fields does not count.
import type { Impulse } from "../src/hermite/force.ts";
import { coefficientCount } from "../src/hermite/indices.ts";
import type { KernelChoice } from "../src/scheme/thread_view.ts";

export function countingKernels(counter: { multiplyAdds: number }): KernelChoice {
  return (simd) => {
    const { order, dimensions, local, reach, anisotropic, magnetic, centre } = simd.spec;
    const [all, linked, twiceLinked] = [0, 1, 2].map((less) =>
      coefficientCount(order - less, dimensions)
    );
    const timesVelocity = (axis: number): number =>
      2 * linked + (local || centre[axis] !== 0 ? all : 0);
    const pairs = magnetic ? dimensions * (dimensions - 1) : 0;
    const term = (pairs + (local ? 0 : dimensions)) * linked +
      (anisotropic ? pairs / 2 * twiceLinked : 0);
    const costs: Record<string, (...args: never[]) => number> = {
      // Along each axis, an entry takes one product for each entry below it.
      changeBasis: () => 2 * dimensions * all * order / (dimensions + 1),
      addFluxes: (axis: number) => 2 * (10 * all + timesVelocity(axis)),
      blend: () => 3 * all,
      accelerate: (_: number, impulses: Impulse[]) =>
        impulses.reduce((sum, { terms, substeps }) => sum + terms * substeps * term + all / 2, 0),
      prepareStream: (axis: number) => {
        const flops = 1 + 3 * reach + 2 * (reach - 1) + (2 * reach - 1) ** 2 + 3;
        costs.stream = (part: number) =>
          part > 0 ? 0 : 2 * (flops / 2 * all + 2 * reach * timesVelocity(axis));
        return 0;
      },
    };
    return new Proxy(simd, {
      get(target, name: keyof typeof simd) {
        const member = target[name];
        if (typeof member !== "function") return member;
        return (...args: never[]): unknown => {
          counter.multiplyAdds += costs[name]?.(...args) ?? 0;
          return Reflect.apply(member, target, args);
        };
      },
    });
  };
}
