import { Buffer } from "node:buffer";
import type { Bytes } from "../backend.ts";

export interface Reply {
  status: number;
  headers: Headers;
  body: Bytes;
}

/** How hard a request is tried. */
export interface RetryPolicy {
  attempts: number;
  /** The longest first pause. Each later one doubles, up to `LONGEST_PAUSE_MS`. */
  pauseMs: number;
  /** How long a server may be silent, beyond the time that an upload may take. */
  silenceMs: number;
}

/** Rides out some 45 to 90 s of failures. */
export const RETRIES: RetryPolicy = { attempts: 12, pauseMs: 100, silenceMs: 60_000 };

/** For a server that has never answered, which is more likely a wrong address than an outage. */
export const FIRST_CONTACT_ATTEMPTS = 6;

const LONGEST_PAUSE_MS = 20_000;
const SLOWEST_UPLOAD_BYTES_PER_MS = 20;

/** No whole reply came. The server may or may not have acted on the request. */
export class NoReply extends Error {}

export interface HttpRequest {
  method: string;
  headers?: Headers | Record<string, string>;
  body?: Bytes;
}

/** One attempt. It follows no redirect, which would carry the login to another host. */
export async function exchange(
  url: string,
  request: HttpRequest,
  silenceMs: number,
): Promise<Reply | NoReply> {
  const stall = new AbortController();
  const uploadMs = (request.body?.length ?? 0) / SLOWEST_UPLOAD_BYTES_PER_MS;
  let timer = setTimeout(() => stall.abort(), silenceMs + uploadMs);
  try {
    const response = await fetch(url, { ...request, redirect: "manual", signal: stall.signal });
    const parts: Uint8Array[] = [];
    for await (const part of response.body ?? []) {
      parts.push(part);
      clearTimeout(timer);
      timer = setTimeout(() => stall.abort(), silenceMs);
    }
    const body = new Uint8Array(Buffer.concat(parts));
    return { status: response.status, headers: response.headers, body };
  } catch (error) {
    const cause = stall.signal.aborted ? "did not answer in time" : describeFailure(error as Error);
    return new NoReply(`${new URL(url).origin} ${cause}`);
  } finally {
    clearTimeout(timer);
  }
}

/** The runtime's own text may quote the address or a header, so only its kind is passed on. */
function describeFailure(error: Error): string {
  const text = `${error.message} ${(error.cause as Error | undefined)?.message}`;
  if (/invalid peer certificate/i.test(text)) {
    return "has a certificate that is not trusted (name its authority's file in DENO_CERT)";
  }
  if (/dns error/i.test(text)) return "is not a known host";
  return /connection refused/i.test(text) ? "refused the connection" : "dropped the connection";
}

export function isTransient(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 507);
}

/** Half of each pause is random, so that many nodes do not return all at once. */
export function backOff(attempt: number, { pauseMs }: RetryPolicy): Promise<void> {
  const longest = Math.min(pauseMs * 2 ** (attempt - 1), LONGEST_PAUSE_MS);
  return new Promise((resolve) => setTimeout(resolve, longest * (1 + Math.random()) / 2));
}

/** A server's words, fit for a message: one short line, without any of `secrets`. */
export function quote(text: string, secrets: readonly (string | undefined)[]): string {
  for (const secret of secrets) {
    if (secret) text = text.replaceAll(secret, "…").replaceAll(encodeURIComponent(secret), "…");
  }
  return text.replace(/[\s\p{Cc}]+/gu, " ").trim().replace(/\.$/, "").slice(0, 400);
}
