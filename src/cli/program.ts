import { Command } from "commander";
import { VERSION } from "../version.ts";
import { loadLazily } from "./load_lazily.ts";
import { addExamples } from "./options.ts";
import { warn } from "./terminal.ts";

/** What each command's file exports. */
interface CommandModule {
  define(command: Command): void;
}

/** Each is the name of a file in this folder. */
const COMMANDS = "run check converge cases sweep node status verify export fit plot report".split(
  " ",
);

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
  if (firstArgument === "--version") {
    // This is how a cache is filled for machines without a network.
    await loadLazily("libraries.ts").catch((error) =>
      warn(
        `not every library is in Deno's cache, so some commands need a network: ${error.message}`,
      )
    );
    return program;
  }
  for (const name of COMMANDS) {
    if (name === firstArgument || !COMMANDS.includes(firstArgument)) {
      (await loadLazily<CommandModule>(`${name}.ts`)).define(program.command(name));
    }
  }
  return program;
}
