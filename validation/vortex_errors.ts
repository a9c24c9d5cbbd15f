// `deno run -A validation/vortex_errors.ts STORE` compares a stored Orszag-Tang run with the reference.
import { largest } from "./claim.ts";
import { vortexEnergyGap, vortexIonGap } from "./reference.ts";
import { openOutcome } from "./simulate.ts";

const run = await openOutcome(Deno.args[0]);
const percent = (share: number): string => `${(100 * share).toPrecision(2)}%`;
console.log(
  "| t | Field energies, of their value | Of their largest value | Ion density | Ion pressure |",
);
console.log("| --- | --- | --- | --- | --- |");
for (const time of [2, 4].filter((time) => time <= run.store.times.at(-1)!)) {
  const gaps = [
    vortexEnergyGap(run, time, "value"),
    vortexEnergyGap(run, time, "largest value"),
    await vortexIonGap(run, time, "density"),
    await vortexIonGap(run, time, "pressure"),
  ];
  console.log(`| ${time} | ${gaps.map(percent).join(" | ")} |`);
}
for (const column of ["mass_error", "energy_error"]) {
  console.log(`${column}: ${largest(run.scalars[column]).toExponential(1)}`);
}
