import type { Partition } from "../domain/tiles.ts";
import type { Setup } from "../setup/types.ts";
import type { Backend } from "../store/backend.ts";
import { deleteCheckpoints, listCheckpoints, readCommit } from "../store/checkpoints.ts";
import { Claim } from "../store/claim.ts";
import { fittingDocuments, foreignDocuments, ownDocuments } from "../store/documents.ts";
import { findMetadata, type Metadata } from "../store/metadata.ts";
import { deleteArrays } from "../store/pruning.ts";
import { ownArrays, putRecord } from "../store/record.ts";
import type { Origin } from "../store/types.ts";
import { Writer } from "../store/writer.ts";
import { listArrays, runArrays } from "./arrays.ts";
import { openingAttributes } from "./attributes.ts";
import { findResumePoint } from "./resume_point.ts";
import type { Plan, RunResult, Session } from "./types.ts";

type Outcome = Parameters<Session["close"]>[0];

interface Opening {
  /** The last that was claimed before this session. */
  epoch: number;
  /** Whether the output in the store is to be kept. */
  isResumed: boolean;
  origin?: Origin;
  finished?: RunResult;
}

/** Holds a store for a run, through all of its plans. */
export class StoreSession implements Session {
  readonly origin?: Origin;
  readonly finished?: RunResult;
  readonly #firstEpoch: number;
  #epoch: number;
  #isBegun: boolean;
  #claim?: Claim;

  constructor(private readonly backend: Backend, readonly setup: Setup, opening: Opening) {
    this.origin = opening.origin;
    this.finished = opening.finished;
    this.#epoch = opening.epoch;
    this.#firstEpoch = opening.epoch + 1;
    this.#isBegun = opening.isResumed;
  }

  get location(): string {
    return this.backend.location;
  }

  async plan(partition: Partition): Promise<Plan> {
    const { backend, location, origin, setup: { case: c, warnings } } = this;
    const claim = await this.#advance();
    const found = await findMetadata(backend);
    const { checkpoints, framesDue } = this.#isBegun
      ? await findResumePoint(backend, found, c)
      : { checkpoints: [], framesDue: [] };
    const { epoch, token } = claim;
    const plan = {
      location,
      epoch,
      token,
      case: c,
      partition,
      warnings,
      checkpoints,
      framesDue,
      origin,
      steps: this.setup.steps,
    };
    if (checkpoints.length === 0) await this.#clear(new Writer(backend, claim), plan, found);
    this.#isBegun = true;
    return plan;
  }

  async close(outcome?: Outcome): Promise<void> {
    if (!this.#claim) return;
    // The caller is reporting the first failure, and a store that caused it will fail again.
    if (outcome) await this.#record(outcome).catch(() => {});
    await this.#claim.release();
    this.#claim = undefined;
  }

  async #advance(): Promise<Claim> {
    const claim = await Claim.take(this.backend, this.#epoch + 1);
    await this.#claim?.silence();
    this.#epoch++;
    return this.#claim = claim;
  }

  /**
   * Leaves a store with no output. At no point does its metadata list what is deleted, and at every
   * point its record names each array that has files.
   */
  async #clear(writer: Writer, plan: Plan, found?: Metadata): Promise<void> {
    const attributes = openingAttributes(plan);
    const arrays = ownArrays(listArrays(runArrays(plan.case)));
    const earlier = found?.own ?? {};
    const foreign = await foreignDocuments(writer.backend, found?.documents ?? {}, earlier);
    await deleteCheckpoints(writer, () => true);
    await putRecord(writer, { attributes, arrays: { ...arrays, ...earlier } });
    await writer.putMetadata(ownDocuments(attributes, [], foreign), fittingDocuments(foreign, []));
    if (!found) return;
    await deleteArrays(writer, earlier);
    await putRecord(writer, { attributes, arrays });
  }

  async #record(outcome: Outcome): Promise<void> {
    // Nodes may still be writing. A full disk has no room for a new claim until it is tidied.
    const writer = new Writer(this.backend, await this.#advance().catch(() => this.#claim!));
    await writer.checkClaim();
    const checkpoints = await listCheckpoints(this.backend);
    await deleteCheckpoints(
      writer,
      ({ name, epoch, isSetAside }) =>
        epoch >= this.#firstEpoch && !isSetAside && !checkpoints.includes(name),
    );
    const found = await findMetadata(this.backend);
    if (!found || found.attributes.status === "finished") return;
    // A resume that failed before it changed anything leaves the earlier run's word as it is.
    if (outcome?.status === "failed" && found.attributes.epoch < this.#firstEpoch) return;
    const attributes = { ...found.attributes, ...outcome, epoch: this.#epoch };
    // The nodes may have ended between committing a checkpoint and saying so in the metadata.
    const newest = checkpoints.length > 0 && await readCommit(this.backend, checkpoints[0]);
    if (newest) {
      const { step, time } = newest.attributes.progress;
      attributes.checkpoint = { step, time };
    }
    if (attributes.format_version > 1) await putRecord(writer, { attributes, arrays: found.own });
    const root = { ...found.documents[".zattrs"], ...attributes };
    await writer.putMetadata({ ".zattrs": root }, found.documents);
  }
}
