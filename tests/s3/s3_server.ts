import { Buffer } from "node:buffer";
import { createHash, createHmac } from "node:crypto";
import { createServer } from "node:http";
import { dirname } from "node:path";
import process from "node:process";
import { buildApp } from "fauxqs";
import { inParallel } from "../../src/store/backend.ts";
import { Folder } from "../../src/store/folder.ts";
import { openS3 } from "../../src/store/s3/backend.ts";

// Without keys in its variables, a client asks AWS's library, which reads those of the process.
Deno.env.set("AWS_EC2_METADATA_DISABLED", "true");

export const BUCKET = "plasma";
export const KEYS = { id: "DUMMYKEYID", secret: "dummy-secret-key" };

export interface Seen {
  method: string;
  url: string;
  headers: Record<string, string>;
  body: Buffer;
}

/** "drop" cuts the connection before the server acts, "lose" after it, "tear" amid its reply. */
export type Fault =
  | "drop"
  | "lose"
  | "tear"
  | "stall"
  | { status: number; code?: string; message?: string; headers?: Record<string, string> };

/** Checks a Signature Version 4 from the bytes on the wire, without the code under test. */
function signatureHolds({ method, url, headers, body }: Seen, secretOf: (id: string) => string) {
  const [, id, scope, names, signature] =
    /Credential=([^/]+)\/(\S+), SignedHeaders=(\S+), Signature=(\w+)/.exec(headers.authorization)!;
  const sha = (data: string | Buffer) => createHash("sha256").update(data).digest("hex");
  const mac = (key: string | Buffer, text: string) =>
    createHmac("sha256", key).update(text).digest();
  const [path, query = ""] = url.split("?");
  const canonical = [
    method,
    path,
    query.split("&").sort().join("&"),
    ...names.split(";").map((name) => `${name}:${headers[name]}`),
    "",
    names,
    sha(body),
  ].join("\n");
  const key = scope.split("/").reduce<string | Buffer>(mac, `AWS4${secretOf(id)}`);
  const text = ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, sha(canonical)].join("\n");
  return mac(key, text).toString("hex") === signature;
}

/**
 * An S3 server on loopback with one bucket, behind a gate that checks signatures, lets anyone
 * read, and injects the faults that `fault` asks for.
 */
export async function startS3Server() {
  const app = buildApp({ logger: false });
  const inner = await app.listen({ host: "127.0.0.1", port: 0 });
  await (await fetch(`${inner}/${BUCKET}`, { method: "PUT" })).arrayBuffer();

  const gate = createServer(async (request, response) => {
    const parts: Buffer[] = [];
    try {
      for await (const part of request) parts.push(part);
    } catch {
      return; // The client was killed amid its upload.
    }
    const { method, url, headers } = request;
    const seen = { method, url, headers: { ...headers }, body: Buffer.concat(parts) } as Seen;
    server.seen.push(seen);
    const allowed = seen.headers.authorization
      ? signatureHolds(seen, (id) => server.secrets[id])
      : method === "GET";
    const code = seen.headers.authorization ? "SignatureDoesNotMatch" : "AccessDenied";
    const fault = allowed ? await server.fault(seen) : { status: 403, code } as Fault;
    if (fault === "stall") return;
    if (fault === "drop") return request.socket.destroy();
    if (typeof fault === "object") {
      const { status, code = "", message = "", headers } = fault;
      response.writeHead(status, headers);
      return response.end(`<Error><Code>${code}</Code><Message>${message}</Message></Error>`);
    }
    const page = url!.includes("list-type") ? `&max-keys=${server.pageSize}` : "";
    const body = method === "PUT" || method === "POST" ? new Uint8Array(seen.body) : undefined;
    const reply = await fetch(inner + url + page, { method, headers: seen.headers, body })
      .catch(() => undefined);
    const bytes = await reply?.bytes().catch(() => undefined);
    if (!reply || !bytes || fault === "lose") return request.socket.destroy();
    response.writeHead(reply.status, Object.fromEntries(reply.headers));
    if (fault !== "tear") return response.end(bytes);
    response.write(bytes.subarray(0, bytes.length >> 1), () => request.socket.destroy());
  });
  await new Promise<void>((resolve) => gate.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${(gate.address() as { port: number }).port}`;

  const server = {
    url,
    /** All that a client needs. It points at no real profile or service. */
    env: {
      AWS_ENDPOINT_URL: url,
      AWS_ENDPOINT_URL_S3: url,
      AWS_ACCESS_KEY_ID: KEYS.id,
      AWS_SECRET_ACCESS_KEY: KEYS.secret,
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_SESSION_TOKEN: "",
      AWS_REGION: "us-east-1",
      AWS_PROFILE: "",
      AWS_CONFIG_FILE: "/dev/null",
      AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
    },
    secrets: { [KEYS.id]: KEYS.secret } as Record<string, string>,
    seen: [] as Seen[],
    /** For lower-case keys only: fauxqs sorts by locale but goes on by code point. */
    pageSize: 1000,
    fault: (_: Seen): Fault | undefined | Promise<Fault | undefined> => undefined,
    /** Copies all that is under a prefix into a folder. */
    async download(prefix: string, folder: string) {
      const bucket = openS3(`s3://${BUCKET}/${prefix}`, server.env);
      await inParallel(await bucket.list(""), 8, async (key) => {
        await Deno.mkdir(dirname(`${folder}/${key}`), { recursive: true });
        await Deno.writeFile(`${folder}/${key}`, (await bucket.get(key))!);
      });
      return folder;
    },
    /** Copies a folder to a prefix. */
    async upload(folder: string, prefix: string) {
      const [source, bucket] = [new Folder(folder), openS3(`s3://${BUCKET}/${prefix}`, server.env)];
      await inParallel(
        await source.list(""),
        8,
        async (key) => bucket.put(key, (await source.get(key))!),
      );
    },
    /** Points `work` at this server. Test files that run beside it keep their variables. */
    async asOwnEnvironment(work: () => Promise<unknown>) {
      const variables = process.env;
      process.env = server.env;
      await work().finally(() => process.env = variables);
    },
    /** The next requests meet these faults, in order. */
    inject(...faults: (Fault | undefined)[]) {
      server.fault = () => faults.shift();
    },
    async [Symbol.asyncDispose]() {
      gate.closeAllConnections();
      await new Promise((resolve) => gate.close(resolve));
      await app.close();
    },
  };
  return server;
}
