// A checkpoint is a folder of state chunks and their checksums. It counts once its commit exists.

import type { Partition } from "../domain/tiles.ts";
import { type Backend, type Bytes, decodeJson, encodeJson } from "./backend.ts";
import { checkFormat } from "./metadata.ts";
import type { Attributes } from "./types.ts";
import type { Writer } from "./writer.ts";

/** The content of a commit. */
export interface Manifest {
  /** The root attributes as of the checkpoint's step. */
  attributes: Attributes;
  /** The solver's running values. */
  carried: Record<string, number>;
  /** The tiles that the state is cut into, and the node whose file has each one's checksums. */
  partition: Partition;
  /** Of the `width` numbers of a cell, a chunk has `chunk`. */
  state: { name: string; width: number; chunk: number }[];
  /** The tile that frames are cut into. */
  frame_tile: number[];
  /** Whether the last frame is of the checkpoint's own time. */
  on_frame: boolean;
  /** The file "tails" holds the last, incomplete chunk of each of these arrays, in this order. */
  tails: { sha256: string; arrays: { path: string; length: number }[] };
}

/** A file of a checkpoint is not what was committed. */
export class Damage extends Error {}

export async function sha256(bytes: Bytes): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();
}

/** With the epoch in it, no two writers ever share a checkpoint's folder. */
export function checkpointName(step: number, epoch: number): string {
  return `step-${String(step).padStart(9, "0")}-${epoch}`;
}

export function checkpointKey(name: string, file: string): string {
  return `checkpoints/${name}/${file}`;
}

/** Every checkpoint that was begun, newest first. */
async function begunCheckpoints(backend: Backend): Promise<string[]> {
  return (await backend.children("checkpoints/"))
    .flatMap((name) => {
      const match = /^step-(\d+)-(\d+)$/.exec(name);
      return match ? [{ name, step: Number(match[1]), epoch: Number(match[2]) }] : [];
    })
    .sort((a, b) => b.step - a.step || b.epoch - a.epoch)
    .map(({ name }) => name);
}

/** The committed checkpoints, newest first. Some may be damaged. */
export async function listCheckpoints(backend: Backend): Promise<string[]> {
  const names = await begunCheckpoints(backend);
  const commits = await Promise.all(
    names.map((name) => backend.get(checkpointKey(name, "commit"))),
  );
  return names.filter((_, index) => commits[index] !== undefined);
}

/** A commit is a line of JSON, and then that line's checksum. */
export async function encodeCommit(manifest: Manifest): Promise<Bytes> {
  const line = encodeJson(manifest);
  return new TextEncoder().encode(`${new TextDecoder().decode(line)}${await sha256(line)}\n`);
}

/** Undefined if the commit is missing or damaged. */
export async function readManifest(backend: Backend, name: string): Promise<Manifest | undefined> {
  const bytes = await backend.get(checkpointKey(name, "commit"));
  if (!bytes) return undefined;
  const line = bytes.subarray(0, bytes.indexOf(10) + 1);
  const checksum = new TextDecoder().decode(bytes.subarray(line.length)).trim();
  const manifest = checksum === await sha256(line) ? decodeJson<Manifest>(line) : undefined;
  checkFormat(backend.location, manifest?.attributes);
  return manifest;
}

export async function readChecked(backend: Backend, key: string, sum?: string): Promise<Bytes> {
  const bytes = await backend.get(key);
  if (!bytes) throw new Damage(`${key} is missing`);
  if (await sha256(bytes) !== sum) throw new Damage(`${key} does not match its checksum`);
  return bytes;
}

export function deleteCheckpoint(writer: Writer, name: string): Promise<void> {
  return writer.deleteFolder(`checkpoints/${name}`, "commit");
}

/** Deletes all others, committed or not. */
export async function keepCheckpoints(writer: Writer, kept: readonly string[]): Promise<void> {
  for (const name of await begunCheckpoints(writer.backend)) {
    if (!kept.includes(name)) await deleteCheckpoint(writer, name);
  }
}
