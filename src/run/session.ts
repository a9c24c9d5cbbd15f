// The coordinator's side of a run: what may be done to the store.

import { InputError } from "../errors.ts";
import { prepare } from "../setup/prepare.ts";
import { awaitVacancy } from "../store/claim.ts";
import { openBackend } from "../store/location.ts";
import { type Survey, survey } from "../store/survey.ts";
import { checkBeside, checkEncodings, checkPlaces, checkUnused } from "./destination.ts";
import { findResumePoint } from "./resume_point.ts";
import { checkResumable, withStoredChoices } from "./resumed_case.ts";
import { StoreSession } from "./store_session.ts";
import type { RunResult, Session, SessionOptions } from "./types.ts";

/** Checks the case against what is at the destination. It writes nothing. */
export async function openSession(options: SessionOptions): Promise<Session> {
  const { overwrite, resume, onWarning = () => {}, signal } = options;
  if (overwrite && resume) {
    throw new InputError("--overwrite starts a run again and --resume goes on; give only one");
  }
  const backend = await openBackend(options.out);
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
  if (isResumed && isFinished(found, setup.case.time.end)) {
    const finished = finishedResult(found, location);
    return new StoreSession(backend, setup, { epoch, isResumed, finished });
  }
  if (isResumed) {
    const { newest } = await findResumePoint(backend, found.metadata, setup.case);
    if (newest) await checkEncodings(backend, setup.case, newest);
    else onWarning(`${location} holds no checkpoint to go on from, so the run starts again`);
  }
  if (found.isStore) await checkPlaces(backend, found, setup.case);
  else if (found.names.length > 0) checkBeside(found, setup.case, location, overwrite);
  return new StoreSession(backend, setup, { epoch, isResumed });
}

function isFinished({ metadata }: Survey, end: number): boolean {
  if (metadata?.attributes.status !== "finished") return false;
  const { attributes: { progress }, isIntact } = metadata;
  return progress.time === end && isIntact;
}

function finishedResult(found: Survey, location: string): RunResult {
  const { progress, errors, warnings } = found.metadata!.attributes;
  const times = { compute: 0, haloWait: 0, reduction: 0, output: 0, total: 0 };
  return { status: "finished", location, ...progress, stepsTaken: 0, errors, warnings, times };
}
