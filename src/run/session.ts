// The coordinator's side of a run: what may be done to the store, and who holds it.

import type { ResolvedCase } from "../case/types.ts";
import type { Partition } from "../domain/tiles.ts";
import { InputError } from "../errors.ts";
import { prepare } from "../setup/prepare.ts";
import type { Setup } from "../setup/types.ts";
import type { Backend } from "../store/backend.ts";
import { keepCheckpoints, listCheckpoints, readManifest } from "../store/checkpoints.ts";
import { awaitVacancy, Claim } from "../store/claim.ts";
import { openBackend } from "../store/location.ts";
import { findMetadata } from "../store/metadata.ts";
import { arrayPaths, deleteArrays } from "../store/pruning.ts";
import { type Survey, survey } from "../store/survey.ts";
import { Writer } from "../store/writer.ts";
import { GROUP } from "../store/zarr.ts";
import { openingAttributes } from "./attributes.ts";
import { layoutOf, layoutPaths } from "./layout.ts";
import { checkResumable, withStoredChoices } from "./resumed_case.ts";
import type { Plan, RunResult, Session, SessionOptions } from "./types.ts";

type Outcome = Parameters<Session["close"]>[0];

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
  const stored = isResumed ? found.attributes?.case : undefined;
  const setup = prepare(stored ? withStoredChoices(options.case, stored) : options.case);
  if (!found.isStore && found.names.length > 0) checkBeside(found, setup.case, location, overwrite);
  if (stored) checkResumable(stored, setup.case, location);
  if (isResumed && isFinished(found, setup.case.time.end)) {
    return new StoreSession(backend, setup, epoch, found, true, finishedResult(found, location));
  }
  if (isResumed) checkEnd(found, setup.case, location);
  if (isResumed && !found.newest) {
    onWarning(`${location} holds no checkpoint to go on from, so the run starts again at t = 0`);
  }
  return new StoreSession(backend, setup, epoch, found, isResumed);
}

function isFinished({ attributes, documents }: Survey, end: number): boolean {
  return attributes?.status === "finished" && attributes.progress.time === end &&
    (documents[".zattrs"] as typeof attributes | undefined)?.status === "finished";
}

function checkUnused({ hasOutput, attributes }: Survey, location: string): void {
  if (!hasOutput) return;
  const what = attributes
    ? `${attributes.status === "finished" ? "a finished" : "an unfinished"} run of ` +
      attributes.case.name
    : "a run";
  throw new InputError(
    `${location} already holds ${what}; give --resume to go on with it, ` +
      "--overwrite to replace it, or another --out",
  );
}

/** With --overwrite a store may be made among other files, but never in the place of one. */
function checkBeside(found: Survey, c: ResolvedCase, location: string, overwrite?: boolean): void {
  const own = [
    ...layoutPaths(layoutOf(c, c.domain.cells)).map((path) => path.split("/")[0]),
    ...["checkpoints", "writers", ".zgroup", ".zattrs", ".zmetadata", ".zarray", "zarr.json"],
    "sweep.json",
  ].map((name) => name.toLowerCase());
  const clash = found.names.find((name) => own.includes(name.toLowerCase()));
  if (overwrite && clash === undefined) return;
  throw new InputError(
    `${location} is not empty and is not the store of a Larmor run ` +
      `(it holds "${clash ?? found.names.toSorted()[0]}"); give another --out, or ` +
      (clash === undefined
        ? "start the run with --overwrite to write beside what is there"
        : "remove it yourself, since --overwrite deletes only what a run wrote"),
  );
}

function checkEnd({ newest }: Survey, c: ResolvedCase, location: string): void {
  if (!newest) return;
  const { time } = newest.attributes.progress;
  if (c.time.end > time || (c.time.end === time && newest.on_frame)) return;
  throw new InputError(
    `${c.name}: time.end is ${c.time.end}, but the run in ${location} has already reached ` +
      `t = ${time}; give a later end, or start again with --overwrite`,
  );
}

function finishedResult(found: Survey, location: string): RunResult {
  const { progress, errors, warnings } = found.attributes!;
  const times = { compute: 0, haloWait: 0, reduction: 0, output: 0, total: 0 };
  return { status: "finished", location, ...progress, stepsTaken: 0, errors, warnings, times };
}

class StoreSession implements Session {
  #claim?: Claim;

  constructor(
    private readonly backend: Backend,
    readonly setup: Setup,
    private epoch: number,
    private readonly found: Survey,
    private isBegun: boolean,
    readonly finished?: RunResult,
  ) {}

  get location(): string {
    return this.backend.location;
  }

  async plan(partition: Partition): Promise<Plan> {
    const claim = await this.#advance();
    const rewind = this.isBegun;
    if (!rewind) await this.#begin(new Writer(this.backend, claim));
    this.isBegun = true;
    return {
      location: this.location,
      epoch: claim.epoch,
      token: claim.token,
      case: this.setup.case,
      partition,
      warnings: this.setup.warnings,
      rewind,
      checkpoints: rewind ? await listCheckpoints(this.backend) : [],
    };
  }

  async close(outcome?: Outcome): Promise<void> {
    if (!this.#claim) return;
    // The caller is reporting the first failure, and a store that caused it will fail again.
    if (outcome) await this.#record(outcome).catch(() => {});
    await this.#claim.release();
    this.#claim = undefined;
  }

  async #advance(): Promise<Claim> {
    const claim = await Claim.take(this.backend, this.epoch + 1);
    await this.#claim?.silence();
    this.epoch++;
    return this.#claim = claim;
  }

  /** Leaves a store with no output. At no point does its metadata list what is deleted. */
  async #begin(writer: Writer): Promise<void> {
    const { found, setup: { case: c } } = this;
    if (found.isStore) await keepCheckpoints(writer, []);
    await writer.putMetadata({ ".zgroup": GROUP, ".zattrs": openingAttributes(c, this.epoch) });
    if (!found.isStore) return;
    const paths = [...arrayPaths(found.documents), ...layoutPaths(layoutOf(c, c.domain.cells))];
    await deleteArrays(writer, paths);
  }

  async #record(outcome: Outcome): Promise<void> {
    // Nodes may still be writing. A full disk has no room for a new claim until it is tidied.
    const writer = new Writer(this.backend, await this.#advance().catch(() => this.#claim!));
    await writer.checkClaim();
    const checkpoints = await listCheckpoints(this.backend);
    await keepCheckpoints(writer, checkpoints);
    const metadata = await findMetadata(this.backend);
    if (!metadata || metadata.attributes.status === "finished") return;
    const attributes = { ...metadata.attributes, ...outcome, epoch: this.epoch };
    // The nodes may have ended between committing a checkpoint and saying so in the metadata.
    const newest = checkpoints.length > 0 && await readManifest(this.backend, checkpoints[0]);
    if (newest) {
      const { step, time } = newest.attributes.progress;
      attributes.checkpoint = { step, time };
    }
    await writer.putMetadata({ ...metadata.documents, ".zattrs": attributes });
  }
}
