// `deno run -A validation/gem_results.ts STORE…`: what runs of a GEM case have reconnected, and by
// what share at most each one's flux differs from that of the first.
import { openStore } from "../mod.ts";
import { reconnectedFlux } from "../src/analysis/derived/reconnection.ts";
import { largest } from "./claim.ts";

/** At mass ratio 25 and omega_ce = omega_pe / 2. With B0, these units make vA 1. */
const [ION_LENGTH, ION_TIME] = [5, 50];
const SHOWN = [10, 20, 25, 30, 40];

const shown = SHOWN.map((time) => `Flux at ${time}`);
const head = ["Run", "Peak rate", "From t", "Largest B_z then", ...shown, "Largest gap"];
console.log(`| ${head.join(" | ")} |\n${"| --- ".repeat(head.length)}|`);
let first: number[] | undefined;
for (const location of Deno.args) {
  const store = await openStore(location);
  const times = Array.from(store.times, (time) => time / ION_TIME);
  const fluxes = Array.from(await reconnectedFlux(store), (flux) => flux / ION_LENGTH);
  const rates = fluxes.slice(1).map((flux, i) => (flux - fluxes[i]) / (times[i + 1] - times[i]));
  const peak = rates.indexOf(largest(rates));
  const { data: hall } = await store.read("B_z", { time: peak });
  const reference = first ??= fluxes;
  const gap = largest(fluxes.map((flux, i) => Math.abs(flux / reference[i] - 1)));
  const cells = [
    location,
    rates[peak].toFixed(3),
    times[peak],
    largest(hall.map(Math.abs)).toFixed(2),
    ...SHOWN.map((time) => fluxes[times.indexOf(time)]?.toFixed(2) ?? ""),
    `${(100 * gap).toFixed(1)}%`,
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
