// A checkpoint is a folder of state chunks and their checksums. It counts once its commit exists.

import type { Partition } from "../domain/tiles.ts";
import { type Backend, type Bytes, Damage, encodeJson, type Source } from "./backend.ts";
import { checkFormat } from "./format.ts";
import { sha256, unseal } from "./sealed.ts";
import type { Attributes } from "./types.ts";
import type { Writer } from "./writer.ts";
import type { ZarrArray } from "./zarr.ts";

/** Of the `width` numbers of a cell, a chunk has `chunk`. */
export interface SavedArray {
  name: string;
  width: number;
  chunk: number;
}

export interface Commit {
  /** The root attributes as of the checkpoint's step. */
  attributes: Attributes;
  /** The solver's running values. */
  carried: Record<string, number>;
  /** The tiles that the state is cut into, and the node whose file has each one's checksums. */
  partition: Partition;
  state: SavedArray[];
  /** The store's arrays as of this step; from format 2 on. */
  arrays?: ZarrArray[];
  /** The tile that frames are cut into; in format 1. */
  frame_tile?: number[];
  /** Whether the last frame is of the checkpoint's own time. */
  on_frame: boolean;
  /** The file "tails" holds the last, incomplete chunk of each of these arrays, in this order. */
  tails: { sha256: string; arrays: { path: string; length: number }[] };
}

/** The SHA-256 of each chunk that one node wrote, by its path in the checkpoint. */
export type Checksums = Record<string, string>;

export interface CheckpointFolder {
  name: string;
  step: number;
  epoch: number;
  /** A resume found it damaged and went back past it. It is kept, but never used. */
  isSetAside: boolean;
}

/** With the epoch in it, no two writers ever share a checkpoint's folder. */
export function checkpointName(step: number, epoch: number): string {
  return `step-${String(step).padStart(9, "0")}-${epoch}`;
}

export function checkpointKey(name: string, file: string): string {
  return `checkpoints/${name}/${file}`;
}

/** A mark beside the folder, because a bucket cannot rename one. */
function damageMark(name: string): string {
  return `checkpoints/${name}.damaged`;
}

/** Every checkpoint that was begun, newest first. */
export async function checkpointFolders(backend: Backend): Promise<CheckpointFolder[]> {
  const names = await backend.children("checkpoints/");
  return names
    .flatMap((name) => {
      const [, step, epoch] = /^step-(\d+)-(\d+)$/.exec(name) ?? [];
      const isSetAside = names.includes(`${name}.damaged`);
      return step ? [{ name, step: Number(step), epoch: Number(epoch), isSetAside }] : [];
    })
    .sort((a, b) => b.step - a.step || b.epoch - a.epoch);
}

/**
 * The committed checkpoints, newest first. Some may be damaged, as is one that has lost its commit
 * although the `attributes` name it.
 */
export async function listCheckpoints(
  backend: Backend,
  attributes?: Attributes,
): Promise<string[]> {
  const folders = (await checkpointFolders(backend)).filter(({ isSetAside }) => !isSetAside);
  const commits = await Promise.all(
    folders.map(({ name }) => backend.get(checkpointKey(name, "commit"))),
  );
  const steps = folders.filter((_, index) => commits[index]).map(({ step }) => step);
  const hasLostCommit = (step: number): boolean =>
    step === attributes?.checkpoint?.step && !steps.includes(step);
  return folders.filter(({ step }, index) => commits[index] || hasLostCommit(step))
    .map(({ name }) => name);
}

/** Undefined if the commit is missing or damaged. */
export async function readCommit(source: Source, name: string): Promise<Commit | undefined> {
  const commit = await unseal<Commit>(await source.get(checkpointKey(name, "commit")));
  checkFormat(source.location, commit?.attributes);
  return commit;
}

/** The first of these checkpoints' commits that can be read. */
export async function firstCommit(source: Source, names: string[]): Promise<Commit | undefined> {
  for (const name of names) {
    const commit = await readCommit(source, name);
    if (commit) return commit;
  }
  return undefined;
}

export async function readChecked(source: Source, key: string, sum?: string): Promise<Bytes> {
  const bytes = await source.get(key);
  if (!bytes) throw new Damage(`${key} is missing`);
  if (await sha256(bytes) !== sum) throw new Damage(`${key} does not match its checksum`);
  return bytes;
}

export function deleteCheckpoint(writer: Writer, name: string): Promise<void> {
  return writer.deleteFolder(`checkpoints/${name}`, "commit");
}

export function setAside(writer: Writer, name: string): Promise<void> {
  return writer.put(damageMark(name), encodeJson({ found: new Date().toISOString() }));
}

export async function deleteCheckpoints(
  writer: Writer,
  isDoomed: (folder: CheckpointFolder) => boolean,
): Promise<void> {
  for (const { name, isSetAside } of (await checkpointFolders(writer.backend)).filter(isDoomed)) {
    await deleteCheckpoint(writer, name);
    if (isSetAside) await writer.delete([damageMark(name)]);
  }
}
