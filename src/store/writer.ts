import { RunError } from "../errors.ts";
import { type Backend, type Bucket, type Bytes, encodeJson, inParallel } from "./backend.ts";
import { type ClaimId, holdsStore, stagingFolder } from "./claim.ts";
import { Folder } from "./folder.ts";
import { type Documents, encodeConsolidated } from "./zarr.ts";

const MOST_UNSYNCED = 20_000;
const CONDITIONAL_ATTEMPTS = 8;

/**
 * Changes a store under a claim. Once a later claim exists, it can no longer replace what that
 * claim's writers put, even if it was frozen in the middle of a call.
 */
export class Writer {
  /** For reading. */
  readonly backend: Backend;
  readonly #claim: ClaimId;
  readonly #abandon?: AbortSignal;
  /** In a bucket, what this writer last put under the keys that it will write again. */
  readonly #versions = new Map<string, string>();
  readonly #published = new Map<string, string>();
  readonly #unsynced = new Set<string>();
  #syncing: Promise<void> = Promise.resolve();

  constructor(backend: Backend, claim: ClaimId, abandon?: AbortSignal) {
    this.backend = backend instanceof Folder
      ? new Folder(backend.location, { staging: stagingFolder(claim) })
      : backend;
    this.#claim = claim;
    this.#abandon = abandon;
  }

  get isRemote(): boolean {
    return !(this.backend instanceof Folder);
  }

  /** `again` says that the key will be rewritten, which then takes a bucket one request. */
  async put(key: string, bytes: Bytes, { again = false } = {}): Promise<void> {
    this.#abandon?.throwIfAborted();
    if (this.isRemote) return await this.#putInBucket(this.backend as Bucket, key, bytes, again);
    await this.backend.put(key, bytes).catch(async (error) => {
      await this.checkClaim();
      throw error;
    });
    if (this.#unsynced.add(key).size >= MOST_UNSYNCED) await this.sync();
  }

  /** Writes the documents that have changed, and last the consolidated metadata, with `others`. */
  async putMetadata(documents: Documents, others: Documents = {}): Promise<void> {
    // Trailing blanks give each epoch's files their own ETags, which fails a stale writer's puts.
    const mark = new Uint8Array(this.isRemote ? this.#claim.epoch % 64 : 0).fill(32);
    await inParallel(Object.entries(documents), 64, async ([key, document]) => {
      const text = JSON.stringify(document);
      if (this.#published.get(key) === text) return;
      const bytes = encodeJson(document);
      const marked = mark.length > 0 ? new Uint8Array([...bytes, ...mark]) : bytes;
      await this.put(key, marked, { again: true });
      this.#published.set(key, text);
    });
    await this.put(".zmetadata", encodeConsolidated({ ...others, ...documents }), { again: true });
  }

  async delete(keys: readonly string[]): Promise<void> {
    if (keys.length === 0) return;
    await this.checkClaim();
    await this.backend.delete(keys);
    keys.forEach((key) => this.#unsynced.delete(key));
  }

  /** Deletes all in `folder`. If that cannot be done in one step, the file `first` goes first. */
  async deleteFolder(folder: string, first: string): Promise<void> {
    if (this.backend instanceof Folder) {
      this.#abandon?.throwIfAborted();
      return await this.backend.removeFolder(folder);
    }
    await this.delete([`${folder}/${first}`]);
    await this.delete(await this.backend.list(`${folder}/`));
  }

  /** Returns once all that has been put so far would outlast a power cut. */
  sync(): Promise<void> {
    const { backend } = this;
    const keys = [...this.#unsynced];
    this.#unsynced.clear();
    if (backend instanceof Folder) this.#syncing = this.#syncing.then(() => backend.sync(keys));
    return this.#syncing;
  }

  async checkClaim(): Promise<void> {
    this.#abandon?.throwIfAborted();
    if (await holdsStore(this.backend, this.#claim)) return;
    throw new RunError(
      `${this.backend.location} was taken over by another run, or removed, while this one was ` +
        "writing to it",
    );
  }

  /** Replaces only a version that was read before the claim was last seen to hold. */
  async #putInBucket(bucket: Bucket, key: string, bytes: Bytes, again: boolean): Promise<void> {
    let expected = this.#versions.get(key) ?? null;
    this.#versions.delete(key);
    for (let attempt = 0; attempt < CONDITIONAL_ATTEMPTS; attempt++) {
      const version = await bucket.putIf(key, bytes, expected);
      if (version !== undefined) {
        if (again) this.#versions.set(key, version);
        return;
      }
      expected = await bucket.version(key) ?? null;
      await this.checkClaim();
    }
    throw new RunError(
      `cannot write ${bucket.location}/${key}: the server keeps refusing a conditional write`,
    );
  }
}
