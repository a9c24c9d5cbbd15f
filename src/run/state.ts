// A node's part of a checkpoint: its tiles of the state, and their checksums.

import { product } from "../domain/tiles.ts";
import { RunError } from "../errors.ts";
import { Damage, encodeJson, inParallel } from "../store/backend.ts";
import { padded } from "../domain/boxes.ts";
import {
  checkpointKey,
  type Checksums,
  type Commit,
  readChecked,
  readCommit,
  type SavedArray,
} from "../store/checkpoints.ts";
import { discard, SavedState } from "../store/saved_state.ts";
import { sha256 } from "../store/sealed.ts";
import {
  arrayDocuments,
  bytesOf,
  chunkKey,
  chunkParts,
  chunkWidth,
  type Documents,
  floatsOf,
  GROUP,
  withWidth,
} from "../store/zarr.ts";
import { AXES } from "./arrays.ts";
import { agree, type Node } from "./node_parts.ts";
import { noCheckpointLoads } from "./resume_point.ts";
import type { Plan } from "./types.ts";

/** The checkpoint that a run goes on from. */
export interface Restored {
  commit: Commit;
  tails: Float64Array;
  /** The names of the newer ones, which did not load. */
  damaged: string[];
  /** Its name, and those of the older ones. */
  sound: string[];
}

/** The state as it is now, since a switch of basis changes its widths. */
export function savedArrays({ plan, solver }: Node): SavedArray[] {
  return solver.stateArrays()
    .map(({ name, width }) => ({ name, width, chunk: chunkWidth(plan.partition.tile, width) }));
}

/** The metadata that lets any Zarr reader open a checkpoint, by key within it. */
export function stateDocuments(plan: Plan, state: SavedArray[]): Documents {
  const { cells } = plan.case.domain;
  const arrays = state.map(({ name, width, chunk }) =>
    arrayDocuments({
      path: name,
      description: name,
      dimensions: [...AXES.slice(0, cells.length).reverse(), `${name}_entry`],
      shape: [...cells.toReversed(), width],
      chunks: [...plan.partition.tile.toReversed(), chunk],
    })
  );
  return Object.assign({ ".zgroup": GROUP }, ...arrays);
}

/** Queues this node's tiles as one batch, which ends with their checksums and `last`. */
export async function saveState(
  node: Node,
  name: string,
  state: SavedArray[],
  last: () => Promise<void>,
): Promise<void> {
  const { plan, solver, writer, queue, link } = node;
  const shape = plan.partition.tile;
  const checksums: Checksums = {};
  for (const array of state) {
    for (const tile of solver.tiles) {
      for (const [part, { from, count }] of chunkParts(array.width, array.chunk).entries()) {
        const file = chunkKey(array.name, [...tile.position.toReversed(), part]);
        await queue.add(8 * product(shape) * array.chunk, async () => {
          const values = solver.readState(array.name, { tile, from, count });
          const whole = withWidth(padded({ box: tile, values }, shape, count), count, array.chunk);
          checksums[file] = await sha256(bytesOf(whole));
          await writer.put(checkpointKey(name, file), bytesOf(whole));
          discard(values, whole);
        });
      }
    }
  }
  queue.closeBatch(async () => {
    await writer.put(checkpointKey(name, `checksums-${link?.rank ?? 0}`), encodeJson(checksums));
    await last();
  });
}

/** Puts the newest checkpoint that is whole on every node into the solver, if the plan has any. */
export async function restoreState(
  node: Node,
  warn: (warning: string) => void,
): Promise<Restored | undefined> {
  const { checkpoints, location } = node.plan;
  const faults: string[] = [];
  for (const [index, name] of checkpoints.entries()) {
    const loaded = await load(node, name).catch((error) => {
      if (error instanceof Damage) return error;
      throw error;
    });
    const isDamaged = loaded instanceof Damage;
    if (await agree(node, Number(isDamaged)) === 0 && !isDamaged) {
      const { attributes: { progress: { step, time } }, carried } = loaded.commit;
      await node.solver.restore({ step, time, carried });
      for (const fault of faults) {
        warn(
          `${fault}, and is set aside in ${location}; going back to t = ${
            Number(time.toPrecision(6))
          }`,
        );
      }
      return { ...loaded, damaged: checkpoints.slice(0, index), sound: checkpoints.slice(index) };
    }
    const detail = isDamaged && !node.link ? ` (${loaded.message})` : "";
    faults.push(`checkpoint ${name} is damaged${detail}`);
  }
  if (faults.length > 0) throw noCheckpointLoads(location, faults.join(", and "));
  return undefined;
}

async function load(node: Node, name: string): Promise<Pick<Restored, "commit" | "tails">> {
  const { plan, solver, writer: { backend } } = node;
  const commit = await readCommit(backend, name);
  // The nodes take a checkpoint's bases together, or not at all.
  if (await agree(node, Number(!commit)) > 0 || !commit) {
    throw new Damage("its commit is missing or does not match its checksum");
  }
  await solver.prepareRestore(commit.carried);
  const outline = (arrays: SavedArray[]): string =>
    arrays.map(({ name, width }) => `${name} of ${width}`).sort().join(", ");
  if (outline(commit.state) !== outline(savedArrays(node))) {
    throw new RunError(
      `checkpoint ${name} in ${plan.location} holds ${outline(commit.state)}, but the case ` +
        `needs ${outline(savedArrays(node))}; start again with --overwrite`,
    );
  }
  const tails = await readChecked(backend, checkpointKey(name, "tails"), commit.tails.sha256);

  const saved = new SavedState(backend, name, commit);
  const slabs = commit.state.flatMap((array) =>
    chunkParts(array.width, array.chunk).flatMap((run, part) =>
      solver.tiles.map((tile) => ({ array, part, slab: { tile, ...run } }))
    )
  );
  await inParallel(slabs, 4, async ({ array, part, slab }) => {
    const values = await saved.readPart(array, part, slab.tile);
    solver.writeState(array.name, slab, values);
    discard(values);
  });
  return { commit, tails: floatsOf(tails) };
}
