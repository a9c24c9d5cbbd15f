import { InputError, RunError } from "../errors.ts";
import type { Bytes, Source } from "./backend.ts";

const ATTEMPTS = 4;
const TIMEOUT_MS = 120_000;

/** A store on a web server. A query or a password in the address is sent, but never shown. */
export function openWebSource(address: string): Source {
  const root = URL.parse(address);
  if (!root) throw new InputError("the store's http(s):// address is not a valid URL");
  const folder = root.pathname.replace(/\/+$/, "");
  const location = root.origin + folder;

  const get = async (key: string): Promise<Bytes | undefined> => {
    const url = new URL(root);
    url.pathname = `${folder}/${key.split("/").map(encodeURIComponent).join("/")}`;
    for (let attempt = 1;; attempt++) {
      let cause: string;
      let transient = true;
      try {
        const response = await fetch(url, {
          headers: { "cache-control": "no-cache" },
          signal: AbortSignal.timeout(TIMEOUT_MS),
        });
        const body = new Uint8Array(await response.arrayBuffer());
        if (response.ok) return body;
        if (response.status === 404) return undefined;
        cause = `the server answered ${response.status} ${response.statusText}`.trim();
        transient = response.status >= 500 || response.status === 429;
      } catch (error) {
        // The runtime's own message quotes the whole address.
        cause = (error as Error).name === "TimeoutError"
          ? "the server did not answer in time"
          : "the connection failed; check the address, the network and the certificate";
      }
      if (!transient || attempt === ATTEMPTS) {
        throw new RunError(`cannot read ${location}/${key}: ${cause}`);
      }
      await new Promise((resolve) => setTimeout(resolve, 50 * 2 ** attempt));
    }
  };
  return { location, get };
}
