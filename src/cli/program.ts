import { Command } from "commander";
import { VERSION } from "../version.ts";
import { addExamples } from "./options.ts";

/** What each command's file exports. */
interface CommandModule {
  define(command: Command): void;
}

const COMMANDS = new Map<string, () => Promise<CommandModule>>([
  ["run", () => import("./run.ts")],
  ["check", () => import("./check.ts")],
  ["cases", () => import("./cases.ts")],
  ["sweep", () => import("./sweep.ts")],
  ["node", () => import("./node.ts")],
  ["status", () => import("./status.ts")],
  ["export", () => import("./export.ts")],
  ["fit", () => import("./fit.ts")],
  ["plot", () => import("./plot.ts")],
  ["report", () => import("./report.ts")],
]);

/** The command line. If `firstArgument` names a command, only that one's code is loaded. */
export async function createProgram(firstArgument = ""): Promise<Command> {
  const program = new Command("larmor")
    .description("Solves the Vlasov-Maxwell equations with Hermite moments.")
    .version(VERSION)
    .showHelpAfterError("(add --help for the options and examples)")
    .exitOverride();
  addExamples(program, [
    "larmor run landau",
    "larmor fit landau.zarr --quantity electric",
    "larmor plot landau.zarr --out landau.png",
    "larmor run --help",
  ]);
  if (firstArgument === "--version") return program;
  for (const [name, load] of COMMANDS) {
    if (name === firstArgument || !COMMANDS.has(firstArgument)) {
      (await load()).define(program.command(name));
    }
  }
  return program;
}
