import { CommanderError } from "commander";
import { InputError } from "../errors.ts";
import { createProgram } from "./program.ts";
import { say } from "./terminal.ts";

/** Reports the error, and ends with 2 for bad input or 1 for a failure. */
function fail(error: unknown): never {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) Deno.exit(error.exitCode === 0 ? 0 : 2);
  if (Deno.env.get("LARMOR_DEBUG")) console.error(error);
  else say(`error: ${error instanceof Error ? error.message : String(error)}`);
  Deno.exit(error instanceof InputError ? 2 : 1);
}

globalThis.addEventListener("unhandledrejection", (event) => fail(event.reason));
globalThis.addEventListener("error", (event) => fail(event.error ?? event.message));

try {
  const program = await createProgram(Deno.args[0]);
  await program.parseAsync(Deno.args, { from: "user" });
} catch (error) {
  fail(error);
}
Deno.exit();
