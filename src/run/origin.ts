// The checkpoint of another store from which a run begins.

import type { ResolvedCase } from "../case/types.ts";
import type { Parent } from "../engine/types.ts";
import { InputError, RunError } from "../errors.ts";
import { savedBasis } from "../scheme/adaptation/inherited.ts";
import { savedFields } from "../scheme/saved_fields.ts";
import { type Backend, Damage } from "../store/backend.ts";
import { type Commit, listCheckpoints, readCommit } from "../store/checkpoints.ts";
import { openBackend } from "../store/location.ts";
import { readMetadata } from "../store/metadata.ts";
import { SavedState } from "../store/saved_state.ts";
import type { Origin } from "../store/types.ts";
import { caseDifferences, listDifferences } from "./case_differences.ts";

function shown(time: number): number {
  return Number(time.toPrecision(6));
}

/** A limit that is typed as a time was shown may lie just short of that time. */
export function isUpTo(time: number, limit: number): boolean {
  return Math.min(time, shown(time)) <= limit;
}

export async function openParentStore(from: string, destination: Backend): Promise<Backend> {
  if (/^https?:\/\//i.test(from)) {
    throw new InputError("--from needs a folder or an s3:// address; download the store first");
  }
  const backend = await openBackend(from);
  const place = ({ location }: Backend): Promise<string> =>
    Deno.realPath(location).catch(() => location);
  if (await place(backend) !== await place(destination)) return backend;
  throw new InputError(
    `--from and --out both name ${backend.location}; give the new run another --out`,
  );
}

/** The newest checkpoint of a store up to `time`, if the case can go on from it. */
export async function findOrigin(
  backend: Backend,
  c: ResolvedCase,
  time = Infinity,
): Promise<{ origin: Origin; warnings: string[] }> {
  const { location } = backend;
  const { attributes } = await readMetadata(backend);
  const times: number[] = [];
  for (const checkpoint of await listCheckpoints(backend, attributes)) {
    const commit = await readCommit(backend, checkpoint);
    if (!commit) {
      // Its time is unknown, so it may be the one that is wanted.
      if (time < Infinity) continue;
      throw damagedOrigin({ location, checkpoint }, "its commit is missing or unreadable");
    }
    const { progress, warnings } = commit.attributes;
    times.unshift(shown(progress.time));
    if (!isUpTo(progress.time, time)) continue;
    checkBranch(commit, c, location);
    return { origin: { location, checkpoint, step: progress.step, time: progress.time }, warnings };
  }
  throw new InputError(
    times.length === 0
      ? `${location} holds no checkpoint to begin from`
      : `${location} has no checkpoint up to t = ${time}, only at t = ${times.join(" and ")}; ` +
        `give one of those as --from-time, or run its case to time.end = ${time} first`,
  );
}

/** What makes the plasma the one that it is. A change of it would be ignored, or misread the state. */
function fixedPart({ constants, units, domain, species, fields }: ResolvedCase): object {
  return {
    constants,
    units,
    domain: { ...domain, cells: undefined },
    species: species.map(({ name, charge, mass, maxwellian, distribution, boundaries }) => ({
      name,
      charge,
      mass,
      maxwellian,
      distribution,
      boundaries,
    })),
    fields,
  };
}

function checkBranch({ attributes, carried }: Commit, c: ResolvedCase, location: string): void {
  const { case: parent, progress: { time } } = attributes;
  const refuse = (why: string): never => {
    throw new InputError(`${c.name}: cannot begin from ${location}${why}`);
  };
  const differences = caseDifferences(fixedPart(parent), fixedPart(c));
  if (differences.length > 0) {
    refuse(
      `, which is of another plasma:\n${listDifferences(differences)}\nThe box, the species, the ` +
        "fields and the initial state must be the same.",
    );
  }
  if (c.domain.cells.some((count, axis) => count < parent.domain.cells[axis])) {
    refuse(` on a coarser grid; set domain.cells to at least [${parent.domain.cells.join(", ")}]`);
  }
  if (savedFields(parent).some((array) => !savedFields(c).includes(array))) {
    refuse(
      " without its applied current or its sources, whose charge is still there; keep them, and " +
        'turn them off by a formula such as "0*t"',
    );
  }
  if (c.time.end <= time) {
    refuse(` at t = ${time}, since time.end is ${c.time.end}; give a later end`);
  }
  c.species.forEach(({ name, basis }, index) => {
    if (basis !== "uniform" && basis !== "local") return;
    if (!savedBasis(parent.species[index], index, carried).shape.symmetric) return;
    refuse(
      ` with species "${name}" in the ${basis} basis, whose series diverges for the symmetric ` +
        'one that it has there; set method.basis = "auto"',
    );
  });
}

function damagedOrigin(
  { location, checkpoint }: Pick<Origin, "location" | "checkpoint">,
  why: string,
): RunError {
  return new RunError(
    `cannot begin from checkpoint ${checkpoint} in ${location}: ${why}; restore it from a copy, ` +
      "or choose an earlier one with --from-time",
  );
}

/** A node's access to the checkpoint. */
export async function openParent(origin: Origin): Promise<Parent> {
  const backend = await openBackend(origin.location);
  const commit = await readCommit(backend, origin.checkpoint);
  if (!commit) throw damagedOrigin(origin, "it is damaged, or this machine does not see it");
  const state = new SavedState(backend, origin.checkpoint, commit);
  const { attributes: { case: c, progress: { step, time } }, carried } = commit;
  return {
    case: c,
    clock: { step, time, carried },
    read: (name, box) =>
      state.read(name, box).catch((error) => {
        throw error instanceof Damage ? damagedOrigin(origin, error.message) : error;
      }),
  };
}
