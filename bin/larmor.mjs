#!/usr/bin/env node
// The `larmor` command of the npm package: starts the command line on the Deno that npm installed.
// The package depends on Deno's binaries and not on npm's `deno`, whose wrapper does not pass
// SIGTERM on and would take the place of `deno` in every task of a checkout.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { constants } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";

const { platform, arch } = process;

function findDeno() {
  const target = `${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
  try {
    const program = platform === "win32" ? "deno.exe" : "deno";
    return createRequire(import.meta.url).resolve(`@deno/${target}/${program}`);
  } catch {
    // npm has no Deno for this platform, or left out optional packages; one may be on PATH.
    return "deno";
  }
}

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const solver = spawn(findDeno(), [
  ...["run", "--allow-all", "--quiet", "--config", inPackage("deno.json")],
  inPackage("src/cli/main.ts"),
  ...process.argv.slice(2),
], { stdio: "inherit", env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" } });

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  // Windows gives Ctrl-C to the whole console itself, and turns a signal sent on into a kill.
  process.on(signal, () => platform === "win32" || solver.kill(signal));
}
solver.on("error", ({ message }) => {
  console.error(
    `error: Deno did not start (${message}); put Deno 2.9 on PATH, or reinstall larmor`,
  );
  process.exit(1);
});
solver.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
