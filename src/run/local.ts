import type { Case, ResolvedCase } from "../case/types.ts";
import { partition } from "../domain/partition.ts";
import type { Partition } from "../domain/tiles.ts";
import { checkMemory, usefulThreads } from "../engine/capacity.ts";
import { InputError } from "../errors.ts";
import { checkRequest } from "../kernels/choice.ts";
import { availableMemory } from "./available_memory.ts";
import { runNode } from "./node.ts";
import { openSession } from "./session.ts";
import type { RunOptions, RunResult } from "./types.ts";

export function checkTile(cells: readonly number[], tile: readonly number[]): void {
  if (tile.length === cells.length && tile.every((size) => Number.isInteger(size) && size > 0)) {
    return;
  }
  throw new InputError(
    `the tile ${tile.join("x")} does not suit a grid of ${cells.join("x")} cells; give one ` +
      `positive whole number for each axis, such as ${
        cells.map((n) => Math.ceil(n / 2)).join("x")
      }`,
  );
}

/**
 * Runs a case on this machine.
 *
 * @throws {InputError} Before anything is written, if the case or the destination is wrong.
 * @throws {RunError} If the run fails. The frames and checkpoints so far are kept.
 */
export async function runCase(c: Case, options: RunOptions): Promise<RunResult> {
  const began = performance.now();
  const { threads: offered = navigator.hardwareConcurrency, tile, maxWalltime } = options;
  if (!Number.isInteger(offered) || offered < 1) {
    throw new InputError(`threads must be a whole number of at least 1, not ${offered}`);
  }
  if (maxWalltime !== undefined && !(maxWalltime >= 0)) {
    throw new InputError(`maxWalltime must be a number of seconds, not ${maxWalltime}`);
  }
  if (tile) checkTile(c.domain.cells, tile);
  await checkRequest(options.kernels);

  const layOut = (resolved: ResolvedCase): { threads: number; tiles: Partition } => {
    const threads = usefulThreads(resolved, offered);
    const tiles = partition(c.domain.cells, [threads], tile);
    checkMemory(resolved, tiles, 0, threads, availableMemory());
    return { threads, tiles };
  };
  // A finished run needs no memory, so a resume is judged only once it is known to go on.
  const session = await openSession({
    ...options,
    case: c,
    admit: options.resume ? undefined : layOut,
  });
  if (session.finished) return session.finished;
  const { setup, location } = session;
  const { threads, tiles } = layOut(setup.case);
  options.onStart?.({ setup, location, threads, tile: tiles.tile });

  try {
    const plan = await session.plan(tiles);
    const left = (maxWalltime ?? Infinity) - (performance.now() - began) / 1000;
    const result = await runNode({ ...options, plan, threads, maxWalltime: left });
    await session.close();
    return result;
  } catch (error) {
    await session.close({ status: "failed", message: (error as Error)?.message ?? String(error) });
    throw error;
  }
}
