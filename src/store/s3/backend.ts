import { RunError } from "../../errors.ts";
import { type Bucket, type Bytes, inParallel } from "../backend.ts";
import { Client, type S3Reply } from "./client.ts";
import { PATIENCE, type Patience } from "./http.ts";
import { type Environment, parseAddress } from "./settings.ts";
import { elements, readXml, textOf } from "./xml.ts";

const DELETES_AT_ONCE = 16;

/** Marks a conditional write, so that its writer can tell it from a rival's with equal bytes. */
const WRITE_MARK = "x-amz-meta-larmor-write";

/** Opens `s3://bucket/prefix` with the settings of the AWS variables and files. */
export function openS3(
  location: string,
  environment: Environment = Deno.env.toObject(),
  patience: Patience = PATIENCE,
): Bucket {
  const { bucket, prefix } = parseAddress(location);
  return new S3Bucket(bucket, prefix, new Client(bucket, environment, patience));
}

class S3Bucket implements Bucket {
  readonly location: string;
  #keepsConditions = false;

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
    if (await this.putIf(key, bytes, null) === undefined) return false;
    // Some servers ignore conditions, and would let two runs hold one store.
    this.#keepsConditions ||= await this.putIf(key, bytes, null) === undefined;
    if (this.#keepsConditions) return true;
    throw new RunError(
      `the server of ${this.location} ignores conditional writes (If-None-Match), which keep ` +
        "two runs out of one store; update it, or write to a folder and copy that",
    );
  }

  async putIf(key: string, bytes: Bytes, version: string | null): Promise<string | undefined> {
    const mark = { [WRITE_MARK]: crypto.randomUUID() };
    const condition: Record<string, string> = version === null
      ? { "if-none-match": "*" }
      : { "if-match": version };
    const reply = await this.#write(key, bytes, { ...mark, ...condition });
    if (reply.status >= 300) {
      // An attempt whose reply was lost may itself be what the condition failed on.
      const stored = reply.repeated ? await this.#read(key) : undefined;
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

  delete(keys: readonly string[]): Promise<void> {
    return inParallel(keys, DELETES_AT_ONCE, (key) =>
      this.client.send({
        action: `delete ${this.location}/${key}`,
        method: "DELETE",
        key: this.prefix + key,
      }));
  }

  async #read(key: string): Promise<S3Reply | undefined> {
    const action = `read ${this.location}/${key}`;
    const reply = await this.client.send({ action, method: "GET", key: this.prefix + key });
    return reply.status === 404 ? undefined : reply;
  }

  #write(key: string, body: Bytes, headers: Record<string, string>): Promise<S3Reply> {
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
