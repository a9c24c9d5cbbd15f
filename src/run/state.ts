// A node's part of a checkpoint: its tiles of the state, and their checksums.

import { product } from "../domain/tiles.ts";
import { stateArrays } from "../engine/variables.ts";
import { buildModel } from "../scheme/model.ts";
import { RunError } from "../errors.ts";
import { decodeJson, encodeJson, inParallel } from "../store/backend.ts";
import { copyOverlap, emptyBlock, padded, tilesTouching } from "../store/boxes.ts";
import {
  checkpointKey,
  Damage,
  type Manifest,
  readChecked,
  readManifest,
  sha256,
} from "../store/checkpoints.ts";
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
import { AXES } from "./layout.ts";
import { agree, type Node } from "./node_parts.ts";
import type { Plan } from "./types.ts";

type Checksums = Record<string, string>;

/** The checkpoint that a run goes on from. */
export interface Restored {
  manifest: Manifest;
  tails: Float64Array;
  /** Its name, and those of the older ones. */
  names: string[];
}

/** Frees at once. Left to the collector, spent chunks pile up to hundreds of megabytes. */
function discard(...arrays: Float64Array<ArrayBuffer>[]): void {
  for (const { buffer } of arrays) if (!buffer.detached) buffer.transfer(0);
}

export function stateChunks(plan: Plan): Manifest["state"] {
  return stateArrays(buildModel(plan.case))
    .map(({ name, width }) => ({ name, width, chunk: chunkWidth(plan.partition.tile, width) }));
}

/** The metadata that lets any Zarr reader open a checkpoint, by key within it. */
export function stateDocuments(plan: Plan): Documents {
  const { cells } = plan.case.domain;
  const arrays = stateChunks(plan).map(({ name, width, chunk }) =>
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
  last: () => Promise<void>,
): Promise<void> {
  const { plan, solver, writer, queue, link } = node;
  const shape = plan.partition.tile;
  const checksums: Checksums = {};
  for (const array of stateChunks(plan)) {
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

/** Puts the newest checkpoint that is whole on every node into the solver, if there is one. */
export async function restoreState(
  node: Node,
  warn: (warning: string) => void,
): Promise<Restored | undefined> {
  const { checkpoints, location } = node.plan;
  for (const [index, name] of checkpoints.entries()) {
    const loaded = await load(node, name).catch((error) => {
      if (error instanceof Damage) return error;
      throw error;
    });
    const isDamaged = loaded instanceof Damage;
    if (await agree(node, Number(isDamaged)) === 0 && !isDamaged) {
      const { attributes: { progress: { step, time } }, carried } = loaded.manifest;
      await node.solver.restore({ step, time, carried });
      return { ...loaded, names: checkpoints.slice(index) };
    }
    const detail = isDamaged && !node.link ? ` (${loaded.message})` : "";
    const instead = index + 1 < checkpoints.length ? "the one before it" : "the start";
    warn(`checkpoint ${name} in ${location} is damaged${detail}; going back to ${instead}`);
  }
  return undefined;
}

/** Reads by overlap, since the checkpoint may be cut into other tiles than the solver. */
async function load(node: Node, name: string): Promise<Omit<Restored, "names">> {
  const { plan, solver, writer: { backend } } = node;
  const manifest = await readManifest(backend, name);
  if (!manifest) throw new Damage("its commit does not match its checksum");
  const outline = (arrays: Manifest["state"]): string =>
    arrays.map(({ name, width }) => `${name} of ${width}`).sort().join(", ");
  if (outline(manifest.state) !== outline(stateChunks(plan))) {
    throw new RunError(
      `checkpoint ${name} in ${plan.location} holds ${outline(manifest.state)}, but the case ` +
        `needs ${outline(stateChunks(plan))}; start again with --overwrite`,
    );
  }
  const tails = await readChecked(backend, checkpointKey(name, "tails"), manifest.tails.sha256);

  const { tile: size, owners } = manifest.partition;
  const sources = solver.tiles.map((tile) => tilesTouching(tile, plan.case.domain.cells, size));
  const checksums = new Map<number, Checksums | undefined>();
  await inParallel(new Set(sources.flat().map(({ index }) => owners[index])), 8, async (rank) => {
    checksums.set(rank, decodeJson(await backend.get(checkpointKey(name, `checksums-${rank}`))));
  });

  const slabs = manifest.state.flatMap((array) =>
    chunkParts(array.width, array.chunk).flatMap((run, part) =>
      solver.tiles.map((tile, index) => ({ array, part, tile, ...run, saved: sources[index] }))
    )
  );
  await inParallel(slabs, 4, async ({ array, part, tile, from, count, saved }) => {
    const block = emptyBlock(tile, count);
    for (const { index, position, origin } of saved) {
      const file = chunkKey(array.name, [...position.toReversed(), part]);
      const sum = checksums.get(owners[index])?.[file];
      const chunk = floatsOf(await readChecked(backend, checkpointKey(name, file), sum));
      const values = withWidth(chunk, array.chunk, count);
      copyOverlap({ box: { origin, size }, values }, block, count);
      discard(chunk, values);
    }
    solver.writeState(array.name, { tile, from, count }, block.values);
    discard(block.values);
  });
  return { manifest, tails: floatsOf(tails) };
}
