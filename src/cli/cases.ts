import type { Command } from "commander";
import { listShippedCases } from "../case/shipped.ts";
import { didYouMean } from "../case/suggest.ts";
import { InputError } from "../errors.ts";
import { addExamples } from "./options.ts";
import { formatTable, print } from "./terminal.ts";

export function define(command: Command): void {
  command
    .description("List the shipped cases, or print one to start from")
    .argument("[name]", "the case to print")
    .option("--json", "print JSON")
    .action((name: string | undefined, { json }: { json?: boolean }) => {
      if (name === undefined) list(json);
      else show(name, json);
    });
  addExamples(command, ["larmor cases", "larmor cases weibel > my-case.toml"]);
}

function list(json = false): void {
  const cases = listShippedCases().map(({ name, description }) => ({ name, description }));
  print(
    json ? JSON.stringify(cases) : formatTable(cases.map((one) => [one.name, one.description])),
  );
}

function show(name: string, json = false): void {
  const cases = listShippedCases();
  const found = cases.find((one) => one.name === name);
  if (!found) {
    const mend = didYouMean(name, cases.map((one) => one.name)) || '; "larmor cases" lists them';
    throw new InputError(`"${name}" is not a shipped case${mend}`);
  }
  print(json ? JSON.stringify(found) : found.text.trimEnd());
}
