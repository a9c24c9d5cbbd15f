import { AwsV4Signer } from "aws4fetch";
import type { HttpRequest } from "./http.ts";

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  /** Milliseconds since 1970. */
  expires?: number;
  /** Where they came from, for messages. */
  origin: string;
}

/**
 * The request's headers with an AWS Signature Version 4. It covers the body's hash, so the server
 * refuses an upload that was damaged on the way.
 */
export async function signHeaders(
  url: string,
  { method, headers, body = new Uint8Array() }: HttpRequest,
  { accessKeyId, secretAccessKey, sessionToken }: Credentials,
  region: string,
  now: Date = new Date(),
): Promise<Headers> {
  const hashed = new Headers(headers);
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", body));
  hashed.set("x-amz-content-sha256", digest.toHex());
  const signer = new AwsV4Signer({
    url,
    method,
    headers: hashed,
    accessKeyId,
    secretAccessKey,
    sessionToken,
    region,
    service: "s3",
    datetime: now.toISOString().replace(/[:-]|\.\d+/g, ""),
    allHeaders: true,
  });
  return (await signer.sign()).headers;
}

/** Escapes all but the unreserved characters of RFC 3986, as the signature does. */
export function escapeComponent(text: string): string {
  return encodeURIComponent(text)
    .replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
