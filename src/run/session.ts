// The coordinator's side of a run: what may be done to the store.

import { InputError } from "../errors.ts";
import { prepare } from "../setup/prepare.ts";
import type { Setup } from "../setup/types.ts";
import type { Backend } from "../store/backend.ts";
import { awaitVacancy } from "../store/claim.ts";
import { openBackend } from "../store/location.ts";
import { type Survey, survey } from "../store/survey.ts";
import type { Origin } from "../store/types.ts";
import { checkBeside, checkEncodings, checkPlaces, checkUnused } from "./destination.ts";
import { findOrigin, isUpTo, openParentStore } from "./origin.ts";
import { findResumePoint } from "./resume_point.ts";
import { checkResumable, withStoredChoices } from "./resumed_case.ts";
import { StoreSession } from "./store_session.ts";
import type { RunResult, Session, SessionOptions } from "./types.ts";

/** Checks the case against what is at the destination. It writes nothing. */
export async function openSession(options: SessionOptions): Promise<Session> {
  const { overwrite, resume, from, fromTime, onWarning = () => {}, signal } = options;
  if (overwrite && resume) {
    throw new InputError("--overwrite starts a run again and --resume goes on; give only one");
  }
  if (fromTime !== undefined && (from === undefined || Number.isNaN(fromTime))) {
    throw new InputError("--from-time needs a number, and the store to begin from in --from");
  }
  const backend = await openBackend(options.out);
  const parent = from === undefined ? undefined : await openParentStore(from, backend);
  const { location } = backend;
  let found = await survey(backend);
  if (!overwrite && !resume) checkUnused(found, location);
  let epoch = 0;
  // A finished run is not waited for unless it is to be changed.
  if (found.isStore && !(resume && isFinished(found, options.case.time.end))) {
    epoch = await awaitVacancy(backend, onWarning, signal);
    found = await survey(backend);
    if (!overwrite && !resume) checkUnused(found, location);
  }

  const isResumed = resume === true && found.hasOutput;
  const stored = isResumed ? found.metadata?.attributes.case : undefined;
  const setup = prepare(
    stored ? withStoredChoices(options.case, stored) : options.case,
    options.admit,
  );
  if (stored) checkResumable(stored, setup.case, location);
  let origin = resume ? found.metadata?.attributes.origin : undefined;
  if (isResumed && parent) checkSameOrigin(origin, parent, fromTime, location);
  if (isResumed && isFinished(found, setup.case.time.end)) {
    const finished = finishedResult(found, location);
    return new StoreSession(backend, setup, { epoch, isResumed, finished });
  }
  const newest = isResumed && (await findResumePoint(backend, found.metadata, setup.case)).newest;
  if (newest) await checkEncodings(backend, setup.case, newest);
  else {
    if (isResumed) {
      onWarning(`${location} holds no checkpoint to go on from, so the run starts again`);
    }
    if (origin && (isResumed || !parent)) {
      origin = await beginFrom(await openParentStore(origin.location, backend), origin.time, setup);
    } else if (parent) origin = await beginFrom(parent, fromTime, setup);
  }
  if (found.isStore) await checkPlaces(backend, found, setup.case);
  else if (found.names.length > 0) checkBeside(found, setup.case, location, overwrite);
  return new StoreSession(backend, setup, { epoch, isResumed, origin });
}

/** Whatever cast doubt on the parent's state casts it on this run too. */
async function beginFrom(parent: Backend, time: number | undefined, setup: Setup): Promise<Origin> {
  const { origin, warnings } = await findOrigin(parent, setup.case, time);
  const inherited = warnings.filter((warning) => !setup.warnings.includes(warning));
  setup.warnings.push(
    ...inherited.map((warning) => `the run that this one begins from warned: ${warning}`),
  );
  return origin;
}

function checkSameOrigin(
  origin: Origin | undefined,
  parent: Backend,
  fromTime = Infinity,
  location: string,
): void {
  if (origin?.location === parent.location && isUpTo(origin.time, fromTime)) return;
  const start = origin ? `from ${origin.location} at t = ${origin.time}` : "from its initial state";
  throw new InputError(
    `the run in ${location} began ${start}; resume it without --from, or give another --out`,
  );
}

/** A resume of a finished run can still mend its metadata, if it has a checkpoint to do so from. */
function isFinished({ metadata, hasCheckpoints }: Survey, end: number): boolean {
  if (metadata?.attributes.status !== "finished") return false;
  const { attributes: { progress }, isIntact } = metadata;
  return progress.time === end && (isIntact || !hasCheckpoints);
}

function finishedResult(found: Survey, location: string): RunResult {
  const { progress, errors, warnings } = found.metadata!.attributes;
  const times = { compute: 0, haloWait: 0, reduction: 0, output: 0, total: 0 };
  return { status: "finished", location, ...progress, stepsTaken: 0, errors, warnings, times };
}
