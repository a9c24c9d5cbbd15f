import { InputError } from "../../errors.ts";

/** The server that LARMOR_NATS_SERVER names, else the one on PATH or in a system folder. */
export function findServerProgram(): string | undefined {
  const named = Deno.env.get("LARMOR_NATS_SERVER");
  if (named) return named;
  const windows = Deno.build.os === "windows";
  // Debian installs it in /usr/sbin, which is not on an ordinary user's PATH.
  const folders = [...(Deno.env.get("PATH") ?? "").split(windows ? ";" : ":"), "/usr/sbin"];
  const file = windows ? "nats-server.exe" : "nats-server";
  return folders.filter(Boolean).map((folder) => `${folder}/${file}`).find(isFile);
}

function isFile(path: string): boolean {
  try {
    return Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

export function missingServer(cause: string): InputError {
  return new InputError(
    `without --nats, Larmor starts a nats-server of its own, but ${cause}. Install it with ` +
      '"apt install nats-server" or "brew install nats-server", or from https://nats.io/download, ' +
      "and put it on PATH or name it in LARMOR_NATS_SERVER",
  );
}
