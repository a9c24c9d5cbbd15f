// Where a resume goes on from. It may delete only the frames that it will compute again.

import type { ResolvedCase } from "../case/types.ts";
import { InputError, RunError } from "../errors.ts";
import { type Backend, Damage } from "../store/backend.ts";
import {
  checkpointFolders,
  type Commit,
  listCheckpoints,
  readCommit,
} from "../store/checkpoints.ts";
import type { Metadata } from "../store/metadata.ts";
import { readBox } from "../store/reader.ts";
import { storedArrays } from "../store/stored_arrays.ts";
import { isFrameTime } from "./schedule.ts";

export interface ResumePoint {
  /** The checkpoints to try, newest first; none if the run never got as far as one. */
  checkpoints: string[];
  /** The newest commit that can be read. */
  newest?: Commit;
  /** The times of stored frames that the case's own schedule would not give again. */
  framesDue: number[];
}

export function noCheckpointLoads(location: string, why: string): InputError {
  return new InputError(
    `cannot resume the run in ${location}: ${why}. Its frames are kept. Restore checkpoints/ ` +
      'from a copy ("larmor verify" names what is damaged), give another --out, or start again ' +
      "with --overwrite",
  );
}

/** Without `metadata`, nothing shows that the store has never had a checkpoint. */
export async function findResumePoint(
  backend: Backend,
  metadata: Metadata | undefined,
  c: ResolvedCase,
): Promise<ResumePoint> {
  const { location } = backend;
  const checkpoints = await listCheckpoints(backend, metadata?.attributes);
  const commits = (await Promise.all(checkpoints.map((name) => readCommit(backend, name))))
    .filter((commit) => commit !== undefined);
  if (!metadata) throw noCheckpointLoads(location, "its metadata and checkpoints are lost");
  if (commits.length === 0) {
    const wasCommitted = checkpoints.length > 0 || metadata.attributes.checkpoint !== undefined ||
      (await checkpointFolders(backend)).some(({ isSetAside }) => isSetAside);
    const why = `its checkpoints are ${checkpoints.length > 0 ? "damaged" : "missing"}`;
    if (wasCommitted) throw noCheckpointLoads(location, why);
  }
  const kept = commits.at(-1)?.attributes.progress.frames ?? 0;
  const times = await frameTimes(backend, metadata, kept);
  checkEnd(commits[0], times.at(-1) ?? 0, c, location);
  const { output: { every }, time: { end } } = c;
  const framesDue = [...new Set([...times, ...metadata.attributes.frames_due ?? []])]
    .filter((time) => time < end && !isFrameTime(time, every, end))
    .sort((a, b) => a - b);
  return { checkpoints, newest: commits[0], framesDue };
}

/** The times of the frames from number `first` on, if they can be read. */
async function frameTimes(backend: Backend, metadata: Metadata, first: number): Promise<number[]> {
  const { frames } = metadata.attributes.progress;
  const array = first < frames && (await storedArrays(backend, metadata)).get("time");
  if (!array || array.shape[0] <= first) return [];
  const box = { origin: [first], size: [array.shape[0] - first] };
  const times = await readBox(backend, array, box).catch((error) => {
    if (error instanceof RunError && error.cause instanceof Damage) return [];
    throw error;
  });
  return [...times].filter(Number.isFinite);
}

function checkEnd(
  newest: Commit | undefined,
  lastFrame: number,
  { name, time: { end } }: ResolvedCase,
  location: string,
): void {
  const time = newest?.attributes.progress.time ?? 0;
  if (end >= lastFrame && (end > time || (end === time && newest?.on_frame))) return;
  throw new InputError(
    `${name}: time.end is ${end}, but the run in ${location} has already reached ` +
      `t = ${Math.max(time, lastFrame)}; give a later end, or start again with --overwrite`,
  );
}
