// Reads every file of a store that has a checksum, and names those that fail.

import { listTiles, product, unravel } from "../domain/tiles.ts";
import { type Backend, canList, Damage, decodeJson, inParallel, type Source } from "./backend.ts";
import {
  checkpointFolders,
  checkpointKey,
  type Checksums,
  listCheckpoints,
  readChecked,
  readCommit,
} from "./checkpoints.ts";
import { hasChecksum, unpackChunk } from "./chunk_codec.ts";
import { openSource } from "./location.ts";
import { type Metadata, readMetadata } from "./metadata.ts";
import { readRecord, RECORD_KEY } from "./record.ts";
import {
  fetchChunk,
  isBeforeFirstRow,
  isNumeric,
  readChunk,
  reencoded,
  type StoredArray,
  storedArrays,
} from "./stored_arrays.ts";
import { chunkCounts, chunkKey, chunkParts } from "./zarr.ts";

export interface Verification {
  location: string;
  /** The number of files whose checksum holds. */
  sound: number;
  /** A sentence for each damaged or missing file, which starts with its key. */
  damaged: string[];
  /** The arrays with chunks that have no checksum, and were only seen to be whole. */
  unchecked: string[];
  /** What else was left out, and why. */
  notes: string[];
}

export async function verifyStore(location: string): Promise<Verification> {
  const source = await openSource(location);
  const metadata = await readMetadata(source);
  const result: Verification = {
    location: source.location,
    sound: 0,
    damaged: [],
    unchecked: [],
    notes: [],
  };
  const arrays = await storedArrays(source, metadata);
  await verifyMetadata(source, metadata, arrays, result);
  for (const listed of arrays.values()) {
    await verifyArray(source, await reencoded(source, listed) ?? listed, result);
  }
  if (canList(source)) await verifyCheckpoints(source, metadata, result);
  else result.notes.push("checkpoints were not checked, since a web server does not list them");
  result.damaged.sort();
  return result;
}

/** A handler that notes damage, and passes any other failure on. */
function noteIn(damaged: string[], subject = ""): (error: unknown) => void {
  return (error) => {
    if (!(error instanceof Damage)) throw error;
    damaged.push(`${subject} ${error.message}`.trim());
  };
}

async function verifyMetadata(
  source: Source,
  { attributes, documents, own }: Metadata,
  arrays: Map<string, StoredArray>,
  result: Verification,
): Promise<void> {
  if (attributes.format_version > 1) {
    if (await readRecord(source)) result.sound++;
    else if (await source.get(RECORD_KEY)) {
      result.damaged.push(`${RECORD_KEY} does not match its checksum`);
    } else result.damaged.push(`${RECORD_KEY} is missing`);
  }
  if (attributes.progress.frames === 0) return;
  if (!("time/.zarray" in documents)) result.damaged.push(".zmetadata is missing or unreadable");
  await inParallel(Object.keys(own), 16, async (path) => {
    const key = `${path}/.zarray`;
    if (!decodeJson(await source.get(key))) result.damaged.push(`${key} is missing or unreadable`);
    else if (!arrays.has(path)) result.damaged.push(`.zmetadata does not describe ${path}`);
  });
  const rows: Record<string, number> = {
    time: attributes.progress.frames,
    step: attributes.progress.step + 1,
  };
  for (const { path, dimensions: [first], shape: [length], isOwn } of arrays.values()) {
    if (!isOwn || !(length < rows[first])) continue;
    result.damaged.push(`.zmetadata gives ${path} ${length} of its ${rows[first]} rows`);
  }
}

async function verifyArray(
  source: Source,
  array: StoredArray,
  result: Verification,
): Promise<void> {
  const counts = chunkCounts(array);
  const positions = Array.from({ length: product(counts) }, (_, index) => unravel(index, counts))
    .filter((position) => !isBeforeFirstRow(array, position));
  let isChecked = true;
  const verifyChunk = async (position: number[]): Promise<void> => {
    if (array.foreign) {
      isChecked = false;
      if (isNumeric(array)) await readChunk(source, array, position);
      return;
    }
    const { file, label } = await fetchChunk(source, array, position);
    unpackChunk(array, file, label);
    if (hasChecksum(array, file)) result.sound++;
    else isChecked = false;
  };
  await inParallel(
    positions,
    8,
    (position) =>
      verifyChunk(position).catch(noteIn(result.damaged, chunkKey(array.path, position))),
  );
  if (!isChecked) result.unchecked.push(array.path);
}

async function verifyCheckpoints(
  backend: Backend,
  { attributes }: Metadata,
  result: Verification,
): Promise<void> {
  const names = await listCheckpoints(backend, attributes);
  if (attributes.checkpoint && names.length === 0) {
    result.notes.push("there is no checkpoint, so the run cannot be resumed");
  }
  for (const name of names) {
    const damaged: string[] = [];
    result.sound += await verifyCheckpoint(backend, name, damaged);
    // A live run may have deleted it meanwhile.
    if (damaged.length > 0 && (await listCheckpoints(backend, attributes)).includes(name)) {
      result.damaged = result.damaged.concat(damaged);
    }
  }
  for (const { name, isSetAside } of await checkpointFolders(backend)) {
    if (isSetAside) result.notes.push(`checkpoints/${name} was set aside as damaged by a resume`);
  }
}

/** Returns the number of sound files. */
async function verifyCheckpoint(source: Source, name: string, damaged: string[]): Promise<number> {
  const commit = await readCommit(source, name);
  if (!commit) {
    damaged.push(`${checkpointKey(name, "commit")} is missing or does not match its checksum`);
    return 0;
  }
  const { attributes: { case: { domain } }, partition: { tile, owners }, state } = commit;
  const checksums = new Map<number, Checksums>();
  await inParallel(new Set(owners), 8, async (rank) => {
    const key = checkpointKey(name, `checksums-${rank}`);
    const sums = decodeJson<Checksums>(await source.get(key));
    if (sums) checksums.set(rank, sums);
    else damaged.push(`${key} is missing or unreadable`);
  });
  const files = listTiles(domain.cells, tile).flatMap(({ index, position }) => {
    const sums = checksums.get(owners[index]);
    return state.flatMap(({ name, width, chunk }) =>
      chunkParts(width, chunk).flatMap((_, part) => {
        const file = chunkKey(name, [...position.toReversed(), part]);
        return sums ? [{ file, sum: sums[file] }] : [];
      })
    );
  }).concat({ file: "tails", sum: commit.tails.sha256 });
  let sound = 1;
  await inParallel(
    files,
    8,
    ({ file, sum }) =>
      readChecked(source, checkpointKey(name, file), sum).then(() => sound++, noteIn(damaged)),
  );
  return sound;
}
