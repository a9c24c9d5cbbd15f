import { createHash } from "node:crypto";
import process from "node:process";
import { RunError } from "../../errors.ts";
import { type Bucket, type Bytes, inParallel } from "../backend.ts";
import { Client, type S3Reply } from "./client.ts";
import { RETRIES, type RetryPolicy } from "./http.ts";
import { type Environment, parseAddress } from "./settings.ts";
import { elements, escapeXml, readXml, textOf } from "./xml.ts";

const DELETES_AT_ONCE = 16;
/** The most that DeleteObjects takes. */
const KEYS_IN_A_DELETE = 1000;
/** How servers refuse a header or an operation that they do not know. */
const NOT_UNDERSTOOD = [400, 405, 501];

/** Marks a conditional write, so that its writer can tell it from a rival's with equal bytes. */
const WRITE_MARK = "x-amz-meta-larmor-write";

/** Opens `s3://bucket/prefix` with the settings of the AWS variables and files. */
export function openS3(
  location: string,
  environment: Environment = process.env,
  retries: RetryPolicy = RETRIES,
): Bucket {
  const { bucket, prefix } = parseAddress(location);
  return new S3Bucket(bucket, prefix, new Client(bucket, environment, retries));
}

class S3Bucket implements Bucket {
  readonly location: string;
  bareVersions = false;
  #isProbed = false;
  #deletesMany = true;

  constructor(bucket: string, private readonly prefix: string, private readonly client: Client) {
    this.location = `s3://${bucket}/${prefix}`.slice(0, -1);
  }

  async get(key: string): Promise<Bytes | undefined> {
    return (await this.#read(key))?.body;
  }

  async version(key: string): Promise<string | undefined> {
    const reply = await this.#read(key);
    return reply && this.#versionOf(reply);
  }

  async put(key: string, bytes: Bytes): Promise<void> {
    const { status } = await this.#write(key, bytes, {});
    if (status >= 300) {
      throw new RunError(`cannot write ${this.location}/${key}: the server answered ${status}`);
    }
  }

  async create(key: string, bytes: Bytes): Promise<boolean> {
    return await this.putIf(key, bytes, null) !== undefined;
  }

  async probe(key: string): Promise<void> {
    if (this.#isProbed) return;
    const fault = await this.#faultOfConditions(key).finally(() =>
      this.delete([key]).catch(() => {})
    );
    this.#isProbed = fault === undefined;
    if (this.#isProbed) return;
    throw new RunError(
      `the server of ${this.location} ${fault}; conditional writes keep two runs out of one ` +
        "store, so update the server, or write to a folder and copy that to the bucket",
    );
  }

  async #faultOfConditions(key: string): Promise<string | undefined> {
    // Each write has other bytes, and so another ETag.
    let count = 0;
    const write = (version: string | null): Promise<string | undefined> =>
      this.putIf(key, Uint8Array.of(++count), version, { isProbe: true });
    const first = await write(null);
    if (first === undefined) {
      // A refusal for any other reason has its own message.
      await this.put(key, Uint8Array.of(0));
      return "rejects If-None-Match";
    }
    if (await write(null) !== undefined) return "ignores If-None-Match";
    for (const bare of [false, true]) {
      this.bareVersions = bare;
      if (await write(first) === undefined) continue;
      return await write(first) === undefined ? undefined : "ignores If-Match";
    }
    return "rejects If-Match";
  }

  async putIf(
    key: string,
    bytes: Bytes,
    version: string | null,
    { isProbe = false } = {},
  ): Promise<string | undefined> {
    const mark = { [WRITE_MARK]: crypto.randomUUID() };
    const condition: Record<string, string> = version === null
      ? { "if-none-match": "*" }
      : { "if-match": this.bareVersions ? version.replaceAll('"', "") : version };
    const reply = await this.#write(
      key,
      bytes,
      { ...mark, ...condition },
      isProbe ? NOT_UNDERSTOOD : [],
    );
    if (reply.status >= 300) {
      // An attempt whose reply was lost may itself be what the condition failed on. The runtime
      // repeats some attempts unseen, which a writer rides out but a probe would misjudge.
      const stored = reply.repeated || isProbe ? await this.#read(key) : undefined;
      const ours = stored?.headers.get(WRITE_MARK) === mark[WRITE_MARK];
      return stored && ours ? this.#versionOf(stored) : undefined;
    }
    return this.#versionOf(reply);
  }

  list(folder: string): Promise<string[]> {
    return this.#listing(folder, {});
  }

  async children(folder: string): Promise<string[]> {
    const keys = await this.#listing(folder, { delimiter: "/" });
    return [...new Set(keys.map((key) => key.slice(folder.length).replace(/\/$/, "")))];
  }

  async delete(keys: readonly string[]): Promise<void> {
    const batches = Array.from(
      { length: Math.ceil(keys.length / KEYS_IN_A_DELETE) },
      (_, index) => keys.slice(index * KEYS_IN_A_DELETE, (index + 1) * KEYS_IN_A_DELETE),
    );
    await inParallel(batches, 4, async (batch) => {
      const left = batch.length > 1 && this.#deletesMany ? await this.#deleteMany(batch) : batch;
      await inParallel(left, DELETES_AT_ONCE, (key) =>
        this.client.send({
          action: `delete ${this.location}/${key}`,
          method: "DELETE",
          key: this.prefix + key,
        }));
    });
  }

  /** Returns the keys that remain. Deleting those one by one repeats, or explains, the failure. */
  async #deleteMany(keys: string[]): Promise<string[]> {
    const objects = keys.map((key) =>
      `<Object><Key>${escapeXml(this.prefix + key)}</Key></Object>`
    );
    const body = new TextEncoder().encode(
      `<Delete><Quiet>true</Quiet>${objects.join("")}</Delete>`,
    );
    const reply = await this.client.send({
      action: `delete ${this.location}/${keys[0]} and others`,
      method: "POST",
      query: { delete: "" },
      headers: {
        "content-type": "application/xml",
        "content-md5": createHash("md5").update(body).digest("base64"),
      },
      body,
      tolerated: [...NOT_UNDERSTOOD, 403],
    });
    const result = readXml(reply.body);
    this.#deletesMany = result?.name === "DeleteResult";
    if (!this.#deletesMany) return keys;
    const refused = new Set(elements(result, "Error").map((error) => textOf(error, "Key")));
    return keys.filter((key) => refused.has(this.prefix + key));
  }

  async #read(key: string): Promise<S3Reply | undefined> {
    const action = `read ${this.location}/${key}`;
    const reply = await this.client.send({ action, method: "GET", key: this.prefix + key });
    return reply.status === 404 ? undefined : reply;
  }

  #write(
    key: string,
    body: Bytes,
    headers: Record<string, string>,
    tolerated?: readonly number[],
  ): Promise<S3Reply> {
    return this.client.send({
      action: `write ${this.location}/${key}`,
      method: "PUT",
      key: this.prefix + key,
      // Metadata changes during a run, and chunks after a resume.
      headers: {
        "cache-control": "no-cache",
        "content-type": "application/octet-stream",
        ...headers,
      },
      body,
      tolerated,
    });
  }

  #versionOf({ headers }: S3Reply): string {
    const tag = headers.get("etag");
    if (tag === null) throw new RunError(`the server of ${this.location} sends no ETag`);
    return tag;
  }

  async #listing(folder: string, options: Record<string, string>): Promise<string[]> {
    const action = `list ${this.location}/${folder}`;
    const query: Record<string, string> = {
      "list-type": "2",
      prefix: this.prefix + folder,
      ...options,
    };
    const keys: string[] = [];
    for (;;) {
      const page = readXml((await this.client.send({ action, method: "GET", query })).body);
      const more = textOf(page, "IsTruncated") === "true";
      const next = textOf(page, "NextContinuationToken");
      const stuck = more && (next === "" || next === query["continuation-token"]);
      if (page?.name !== "ListBucketResult" || stuck) {
        throw new RunError(`cannot ${action}: the reply is no S3 listing; check AWS_ENDPOINT_URL`);
      }
      // Web consoles mark a folder with an empty object whose key ends in "/".
      const files = elements(page, "Key").filter(({ text }) => !text.endsWith("/"));
      const folders = elements(page, "CommonPrefixes").flatMap((one) => elements(one, "Prefix"));
      for (const { text } of [...files, ...folders]) keys.push(text.slice(this.prefix.length));
      if (!more) return keys;
      query["continuation-token"] = next;
    }
  }
}
