import type { PatchTile } from "../domain/patch.ts";
import type { ThreadView } from "./thread_view.ts";

/** Work on one tile. It writes only that tile's cells, and reads no cell that another one writes. */
export type TileWork<Arguments> = (view: ThreadView, tile: PatchTile, given: Arguments) => void;

/** A stage with its arguments. They are plain JSON data, which goes to every thread. */
export interface StageCall {
  name: string;
  given: unknown;
}

export type Stage<Arguments = void> = (given: Arguments) => StageCall;

const defined = new Map<string, TileWork<never>>();

/** Each thread loads the same files, and so knows the stage by its name. */
export function defineStage<Arguments = void>(
  name: string,
  work: TileWork<Arguments>,
): Stage<Arguments> {
  if (defined.has(name)) throw new Error(`two stages are called ${name}`);
  defined.set(name, work);
  return (given) => ({ name, given });
}

export function runStages(calls: readonly StageCall[], view: ThreadView, tile: PatchTile): void {
  for (const { name, given } of calls) defined.get(name)!(view, tile, given as never);
}
