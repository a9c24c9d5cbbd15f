// One live writer per store. A writer claims the next epoch by creating that epoch's file, which
// only one can do, and rewrites the file as a heartbeat. The highest epoch holds the store.

import { RunError } from "../errors.ts";
import { type Backend, decodeJson, encodeJson, isBucket, type Source } from "./backend.ts";
import { Folder } from "./folder.ts";
import { isRunning, type ProcessIdentity, thisProcess } from "./process_identity.ts";

const BEAT_MS = 3000;
/** A writer that has been silent this long may be replaced. */
const LEASE_MS = 20_000;
/** The most by which the clocks of two machines are taken to differ. */
const SKEW_MS = 600_000;
/** How long a killed process may take to vanish. */
const DYING_MS = 1500;

export interface ClaimId {
  epoch: number;
  token: string;
}

export interface ClaimRecord extends ClaimId, ProcessIdentity {
  heartbeat: string;
  released: boolean;
  /** What the probe of a bucket found, for the nodes that write under this claim. */
  bare_etags?: boolean;
}

/** Claims that this process gave up, but could not say so in the store. */
const abandoned = new Set<string>();

function claimKey(epoch: number): string {
  return `writers/claim-${epoch}`;
}

export function stagingFolder({ epoch, token }: ClaimId): string {
  return `writers/staging-${epoch}-${token}`;
}

/** 0 if the store has never been claimed. */
export async function latestEpoch(backend: Backend): Promise<number> {
  const names = await backend.children("writers/");
  return Math.max(0, ...names.map((name) => Number(/^claim-(\d+)$/.exec(name)?.[1] ?? 0)));
}

export async function readClaim(source: Source, epoch: number): Promise<ClaimRecord | undefined> {
  return decodeJson<ClaimRecord>(await source.get(claimKey(epoch)));
}

export async function holdsStore(backend: Backend, claim: ClaimId): Promise<boolean> {
  const [epoch, record] = await Promise.all([
    latestEpoch(backend),
    readClaim(backend, claim.epoch),
  ]);
  return epoch === claim.epoch && record?.token === claim.token;
}

/** Prepares `backend` to write under a claim that another process took. False if it does not hold. */
export async function joinClaim(backend: Backend, claim: ClaimId): Promise<boolean> {
  if (isBucket(backend)) {
    backend.bareVersions = (await readClaim(backend, claim.epoch))?.bare_etags === true;
  }
  return await holdsStore(backend, claim);
}

function isGone(record: ClaimRecord): boolean {
  return record.released || abandoned.has(record.token) || isRunning(record) === false;
}

function silence(record: ClaimRecord): number {
  return Date.now() - Date.parse(record.heartbeat);
}

export function isAlive(record: ClaimRecord): boolean {
  return !isGone(record) && silence(record) < LEASE_MS;
}

function inUse(backend: Backend, record?: ClaimRecord): RunError {
  const who = record ? ` (process ${record.pid} on ${record.host})` : "";
  return new RunError(
    `${backend.location} is being written by another live run${who}; ` +
      "stop that run, or give another --out",
  );
}

/**
 * Returns the latest epoch once its writer is known to be gone, and rejects if it is alive.
 * A writer on another machine can only be watched, which takes up to the lease.
 */
export async function awaitVacancy(
  backend: Backend,
  onWait: (message: string) => void,
  signal?: AbortSignal,
): Promise<number> {
  const epoch = await latestEpoch(backend);
  const first = epoch > 0 ? await readClaim(backend, epoch) : undefined;
  if (!first || isGone(first)) return epoch;
  const isLocal = isRunning(first) === true;
  if (!(silence(first) < (isLocal ? LEASE_MS : SKEW_MS))) return epoch;

  const remaining = Math.min(Math.max(LEASE_MS - silence(first), 2.5 * BEAT_MS), LEASE_MS);
  if (!isLocal) {
    onWait(
      `${backend.location} was last written from ${first.host}; waiting up to ` +
        `${Math.ceil(remaining / 1000)} s to see that that run has ended`,
    );
  }
  const deadline = performance.now() + (isLocal ? DYING_MS : remaining);
  while (performance.now() < deadline) {
    await new Promise((resolve) => setTimeout(resolve, isLocal ? 50 : 500));
    if (signal?.aborted) throw new RunError(`stopped while waiting for ${backend.location}`);
    const record = await readClaim(backend, epoch);
    if (record && isGone(record)) return epoch;
    if (record?.heartbeat !== first.heartbeat) throw inUse(backend, record);
  }
  if (isLocal) throw inUse(backend, first);
  return epoch;
}

async function removeEarlier(backend: Backend, epoch: number): Promise<void> {
  for (const name of await backend.children("writers/")) {
    const [, kind, number] = /^(claim|probe|staging)-(\d+)/.exec(name) ?? [];
    if (!(Number(number) < epoch)) continue;
    if (kind !== "staging") await backend.delete([`writers/${name}`]);
    else if (backend instanceof Folder) await backend.removeFolder(`writers/${name}`);
  }
}

/** The hold of this process on a store, for one epoch. */
export class Claim implements ClaimId {
  readonly token: string = crypto.randomUUID();
  readonly #process = thisProcess();
  readonly #backend: Backend;
  #timer?: ReturnType<typeof setInterval>;
  #beating?: Promise<unknown>;

  private constructor(backend: Backend, readonly epoch: number) {
    this.#backend = backend instanceof Folder
      ? new Folder(backend.location, { staging: stagingFolder(this) })
      : backend;
  }

  /** Takes `epoch`, and shuts out the writers of all earlier ones. */
  static async take(backend: Backend, epoch: number): Promise<Claim> {
    const claim = new Claim(backend, epoch);
    if (isBucket(backend)) await backend.probe(`writers/probe-${epoch}-${claim.token}`);
    const isNew = await backend.create(claimKey(epoch), encodeJson(claim.#record(false)));
    try {
      if (isNew && backend instanceof Folder) await backend.makeFolder(stagingFolder(claim));
      if (!await holdsStore(backend, claim)) {
        throw inUse(backend, await readClaim(backend, await latestEpoch(backend)));
      }
    } catch (error) {
      abandoned.add(claim.token);
      if (isNew) await backend.delete([claimKey(epoch)]).catch(() => {});
      throw error;
    }
    await removeEarlier(backend, epoch).catch((error) => {
      abandoned.add(claim.token);
      throw error;
    });
    claim.#timer = setInterval(() => claim.#beat(), BEAT_MS);
    Deno.unrefTimer(claim.#timer);
    return claim;
  }

  /** Ends the heartbeat without freeing the store, as when a later claim has taken over. */
  async silence(): Promise<void> {
    clearInterval(this.#timer);
    await this.#beating;
  }

  /** Never rejects: a claim that is left behind ends with its process, or its lease. */
  async release(): Promise<void> {
    await this.silence();
    const backend = this.#backend;
    await backend.put(claimKey(this.epoch), encodeJson(this.#record(true)))
      .catch(() => abandoned.add(this.token));
    if (backend instanceof Folder) await backend.removeFolder(stagingFolder(this)).catch(() => {});
  }

  #record(released: boolean): ClaimRecord {
    const { epoch, token } = this;
    const heartbeat = new Date().toISOString();
    const quirks = isBucket(this.#backend) && this.#backend.bareVersions
      ? { bare_etags: true }
      : {};
    return { epoch, token, ...this.#process, heartbeat, released, ...quirks };
  }

  #beat(): void {
    // A store that refuses a heartbeat refuses the run's output too, and that reports it.
    this.#beating ??= this.#backend.put(claimKey(this.epoch), encodeJson(this.#record(false)))
      .catch(() => {})
      .finally(() => this.#beating = undefined);
  }
}
