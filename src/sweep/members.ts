// Everything that is checked before any member runs, and the first writes.

import { buildCase, readCaseData } from "../case/load.ts";
import type { Case, ResolvedCase } from "../case/types.ts";
import { partition } from "../domain/partition.ts";
import { checkMemory, nodeMemory, usefulThreads } from "../engine/capacity.ts";
import { InputError } from "../errors.ts";
import { checkResumable, withStoredChoices } from "../run/resumed_case.ts";
import { openSession } from "../run/session.ts";
import { prepare } from "../setup/prepare.ts";
import { type Backend, inParallel } from "../store/backend.ts";
import { openBackend } from "../store/location.ts";
import { readMetadata } from "../store/metadata.ts";
import { readStatus } from "../store/status.ts";
import { survey } from "../store/survey.ts";
import { type Manifest, memberLocation, readManifest } from "../store/sweep_manifest.ts";
import type { Combination, Member } from "./types.ts";

export const STORES_AT_ONCE = 16;
const MOST_THREADS = 1024;

export interface CheckOptions {
  set: readonly string[];
  overwrite?: boolean;
  /** The bytes that one member may need. */
  memory: number;
  signal: AbortSignal;
  onNotice(text: string): void;
}

/** What the manifest is to hold: the members of earlier sweeps here, then the new ones. */
export async function planManifest(
  backend: Backend,
  combinations: Combination[],
  overwrite?: boolean,
): Promise<Manifest> {
  const { location } = backend;
  const keys = Object.keys(combinations[0].values);
  const earlier = await readManifest(backend);
  if (!earlier) {
    const { names, isStore } = await survey(backend);
    if (isStore) throw new InputError(`${location} holds a run, not a sweep; give another --out`);
    const foreign = names.includes("sweep.json");
    if (foreign || (names.length > 0 && !overwrite)) {
      throw new InputError(
        `${location} is not empty and is not a sweep; give another --out` +
          (foreign ? "" : ", or --overwrite to write beside what is there"),
      );
    }
  }
  if (!earlier || overwrite) return { keys, members: combinations };
  if (earlier.keys.length !== keys.length || !keys.every((key) => earlier.keys.includes(key))) {
    throw new InputError(
      `${location} holds a sweep over ${earlier.keys.join(" and ")}; vary the same keys to go on ` +
        "with it, or give --overwrite or another --out",
    );
  }
  const members = new Map([...earlier.members, ...combinations].map((one) => [one.name, one]));
  return { keys: earlier.keys, members: [...members.values()] };
}

/** Checks each combination as a case, and against what its store holds. It writes nothing. */
export async function checkMembers(
  source: string,
  combinations: Combination[],
  sweep: string,
  { set, overwrite, memory, signal, onNotice }: CheckOptions,
): Promise<Member[]> {
  const data = await readCaseData(source);
  const cases = combinations.map(({ values }) => {
    const varied = Object.entries(values).map(([key, value]) => `${key}=${value}`);
    return buildCase(data, { name: `${source} (${varied.join(", ")})`, set: [...set, ...varied] });
  });
  const members = new Array<Member>(cases.length);
  await inParallel(cases.keys(), STORES_AT_ONCE, async (index) => {
    signal.throwIfAborted();
    const c = cases[index];
    const location = memberLocation(sweep, combinations[index].name);
    // A node may still be running it for a sweep command that has died.
    const alive = !overwrite && await readStatus(location).then(({ alive }) => alive, () => false);
    const session = alive ? undefined : await openSession({
      case: c,
      out: location,
      overwrite,
      resume: !overwrite,
      signal,
      onWarning: onNotice,
    });
    const resolved = session?.setup.case ?? await checkAgainstLive(c, location);
    const finished = session?.finished !== undefined;
    if (!finished) checkMemory(resolved, wholeBox(resolved), 0, 1, memory);
    members[index] = {
      ...combinations[index],
      location,
      case: c,
      threads: usefulThreads(resolved, MOST_THREADS),
      memory: nodeMemory(resolved, wholeBox(resolved), 0, 1),
      finished,
    };
  });
  return members;
}

/** What a resume would check, without waiting for the store to be free. */
async function checkAgainstLive(c: Case, location: string): Promise<ResolvedCase> {
  const stored = (await readMetadata(await openBackend(location))).attributes.case;
  const resolved = prepare(withStoredChoices(c, stored)).case;
  checkResumable(stored, resolved, location);
  return resolved;
}

/**
 * Empties the members' stores at the outset. A member then always runs as a resume, so that a
 * second delivery neither loses its checkpoints nor takes the old run for its own.
 */
export function clearMembers(members: Member[]): Promise<void> {
  return inParallel(members, STORES_AT_ONCE, async ({ case: c, location }) => {
    const session = await openSession({ case: c, out: location, overwrite: true });
    try {
      await session.plan(wholeBox(session.setup.case));
    } finally {
      await session.close({ status: "stopped", message: "it waits for its turn in a sweep" });
    }
  });
}

function wholeBox(c: ResolvedCase): ReturnType<typeof partition> {
  return partition(c.domain.cells, [1]);
}
