import { copyGhosts, packFaces, type TileChoice } from "../boundaries/ghosts.ts";
import type { Executor } from "../executor.ts";
import type { CellArray } from "../memory/cell_arrays.ts";
import type { Model } from "../model.ts";
import type { StageCall } from "../stage.ts";
import { crossingRate } from "../time_step.ts";
import { STAGE_SHARES, streamHll } from "./hll.ts";
import { streamPolynomial } from "./polynomial.ts";

/** One pass over the state, after one exchange of faces. */
interface Sweep {
  axes: number[];
  stream(tiles: TileChoice): StageCall;
}

/** Other work that shares the first sweep's barrier and its message, to save time. */
export interface Alongside {
  stages: StageCall[];
  halos: CellArray[];
}

/** A basis that adapts may outgrow a fixed step; it then streams in several parts. */
function sweepsOf(model: Model, duration: number): Sweep[] {
  const rates = model.case.time.step === undefined
    ? []
    : model.species.filter(({ adapts }) => adapts).map(({ shape }) => crossingRate(model, shape));
  const parts = Math.max(1, ...rates.map((rate) => Math.ceil(rate * duration)));
  const once = sweepsOfPart(model, duration / parts);
  return parts === 1 ? once : new Array<Sweep[]>(parts).fill(once).flat();
}

function sweepsOfPart({ method, activeAxes }: Model, duration: number): Sweep[] {
  if (activeAxes.length === 0) return [];
  return method.convection === "hll"
    ? STAGE_SHARES[method.integrator!].map((_, stage) => ({
      axes: activeAxes,
      stream: (tiles) => streamHll({ duration, stage, tiles }),
    }))
    : activeAxes.map((axis) => ({
      axes: [axis],
      stream: (tiles) => streamPolynomial({ axis, duration, tiles }),
    }));
}

/** Free streaming for `duration`. */
export async function convect(
  executor: Executor,
  duration: number,
  { stages, halos }: Alongside = { stages: [], halos: [] },
): Promise<void> {
  const sweeps = sweepsOf(executor.model, duration);
  if (sweeps.length === 0) {
    await executor.run(...stages);
    return await executor.exchange(halos);
  }
  for (const { axes, stream } of sweeps) {
    if (executor.isShared) {
      await executor.run(...stages, packFaces({ axes }));
      await executor.exchange(halos, axes, async () => {
        await executor.run(copyGhosts({ axes }));
        await executor.run(stream("inner"));
      });
      await executor.run(stream("border"));
    } else {
      await executor.run(...stages, copyGhosts({ axes }));
      await executor.run(stream("inner"));
    }
    stages = halos = [];
  }
}
