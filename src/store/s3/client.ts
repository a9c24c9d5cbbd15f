import { RunError } from "../../errors.ts";
import type { Bytes } from "../backend.ts";
import { watched } from "../watch.ts";
import { CredentialCache } from "./credentials.ts";
import {
  backOff,
  exchange,
  FIRST_CONTACT_ATTEMPTS,
  isTransient,
  NoReply,
  quote,
  type Reply,
  type RetryPolicy,
} from "./http.ts";
import {
  bucketUrl,
  type Environment,
  isRegion,
  type Profile,
  readProfile,
  regionOf,
} from "./settings.ts";
import { type Credentials, escapeComponent, signHeaders } from "./sign.ts";
import { readXml, textOf } from "./xml.ts";

export interface S3Request {
  /** What messages say was tried: "write s3://bucket/key". */
  action: string;
  method: "GET" | "PUT" | "POST" | "DELETE";
  /** Left out for the bucket itself. */
  key?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  body?: Bytes;
  /** Refusals that the caller deals with. */
  tolerated?: readonly number[];
}

export interface S3Reply extends Reply {
  /** Whether an earlier attempt may have taken effect. */
  repeated: boolean;
}

const PASSING_CODES = [
  "ConditionalRequestConflict",
  "IncompleteBody",
  "OperationAborted",
  "RequestTimeout",
  "XAmzContentSHA256Mismatch",
];
const EXPIRED_CODES = ["ExpiredToken", "TokenRefreshRequired"];

/** Signs requests to one bucket, repeats those that may yet succeed, and explains the rest. */
export class Client {
  readonly #profile: Profile;
  readonly #credentials: CredentialCache;
  #region: string;
  #hasAnswered = false;

  constructor(
    private readonly bucket: string,
    private readonly environment: Environment,
    private readonly retries: RetryPolicy,
  ) {
    this.#profile = readProfile(environment);
    this.#region = regionOf(environment, this.#profile);
    this.#credentials = new CredentialCache(environment);
  }

  /** Resolves on success, for an absent key (404) and for a failed condition (412). */
  send(request: S3Request): Promise<S3Reply> {
    return watched(request.action, this.#sendWithRetries(request));
  }

  async #sendWithRetries(request: S3Request): Promise<S3Reply> {
    let renewed = false;
    for (let attempt = 1;; attempt++) {
      const credentials = await this.#credentials.current();
      const region = this.#region;
      const reply = await this.#attempt(request, credentials, region);
      let cause: string;
      if (reply instanceof NoReply) {
        cause = `${reply.message}; check the network and AWS_ENDPOINT_URL`;
      } else {
        this.#hasAnswered = true;
        const { status } = reply;
        const xml = status < 300 ? undefined : readXml(reply.body);
        const code = textOf(xml, "Code");
        if (status < 300 || status === 412 || (status === 404 && code === "NoSuchKey")) {
          return { ...reply, repeated: attempt > 1 };
        }
        const secrets = [credentials?.secretAccessKey, credentials?.sessionToken];
        const answer = quote(`${status} ${code} ${textOf(xml, "Message")}`, secrets);
        cause = `the server answered ${answer}${advice(status, code, credentials)}`;
        const home = reply.headers.get("x-amz-bucket-region") ?? textOf(xml, "Region");
        if (isRegion(home) && home !== region) {
          this.#region = home;
        } else if (credentials && EXPIRED_CODES.includes(code) && !renewed) {
          this.#credentials.discard(credentials);
          renewed = true;
        } else if (!isTransient(status) && !PASSING_CODES.includes(code)) {
          if (request.tolerated?.includes(status)) return { ...reply, repeated: attempt > 1 };
          throw new RunError(`cannot ${request.action}: ${cause}`);
        }
      }
      const { attempts } = this.retries;
      if (attempt >= Math.min(attempts, this.#hasAnswered ? attempts : FIRST_CONTACT_ATTEMPTS)) {
        throw new RunError(`cannot ${request.action} in ${attempt} attempts: ${cause}`);
      }
      await backOff(attempt, this.retries);
    }
  }

  async #attempt(
    { method, key = "", query = {}, headers: given, body }: S3Request,
    credentials: Credentials | undefined,
    region: string,
  ): Promise<Reply | NoReply> {
    const path = key.split("/").map(escapeComponent).join("/");
    const search = Object.entries(query).map((pair) => pair.map(escapeComponent).join("="));
    const url = `${bucketUrl(this.bucket, region, this.environment, this.#profile)}/${path}` +
      (search.length > 0 ? `?${search.join("&")}` : "");
    const headers = credentials
      ? await signHeaders(url, { method, headers: given, body }, credentials, region)
      : new Headers(given);
    // A server that compresses a reply weakens its ETag, which then matches no condition.
    headers.set("accept-encoding", "identity");
    return await exchange(url, { method, headers, body }, this.retries.silenceMs);
  }
}

function advice(status: number, code: string, credentials: Credentials | undefined): string {
  if (code === "NoSuchBucket") return "; create the bucket, or check its name";
  if (code === "RequestTimeTooSkewed") return "; set this machine's clock";
  if (status === 507 || /Quota/.test(code)) return "; free some space, then use --resume";
  if (status === 404 || (status >= 300 && status < 400)) {
    return "; check AWS_ENDPOINT_URL and AWS_REGION";
  }
  if (status !== 401 && status !== 403 && !/Token/.test(code)) return "";
  if (!credentials) {
    return "; no credentials were found, so set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, " +
      "or AWS_PROFILE";
  }
  return code === "AccessDenied"
    ? `; the credentials from ${credentials.origin} need s3:GetObject and s3:ListBucket, and ` +
      "for a run also s3:PutObject and s3:DeleteObject"
    : `; check or renew the credentials from ${credentials.origin}`;
}
