// `deno run -A validation/gem_results.ts STORE [FINER_STORE]`: what a run of `gem` has reconnected.
import { openStore } from "../mod.ts";
import { largest } from "./claim.ts";

/** In units of the ion length, the ion gyration time and B0, which make vA 1 too. */
async function results(location: string) {
  const store = await openStore(location);
  const { constants, domain: { cells: [columns], length: [length] } } = store.attributes.case;
  const times = Array.from(store.times, (time) => time / constants.ion_time);
  const fluxes: number[] = [];
  for (const time of times.keys()) {
    const { data } = await store.read("B_y", { time, y: [0, 2] });
    // B_y is even about y = 0, so two rows give a parabola there. It sums from the X to the O-point.
    const sum = data.reduce((total, value, i) => total + (i < columns ? 9 : -1) * value / 8, 0);
    fluxes.push(sum * length / columns / constants.ion_length);
  }
  const rates = fluxes.slice(1).map((flux, i) => (flux - fluxes[i]) / (times[i + 1] - times[i]));
  const peak = rates.indexOf(largest(rates));
  const { data: hall } = await store.read("B_z", { time: peak });
  const strongest = hall.reduce((most, value) => Math.abs(value) > Math.abs(most) ? value : most);
  console.log(
    `${location}: the rate peaks at ${rates[peak].toFixed(3)} B0 vA from t = ${
      times[peak]
    }, when ` +
      `B_z reaches ${strongest.toFixed(2)} B0; the flux is ${
        fluxes.at(-1)!.toFixed(2)
      } B0 d_i at ` +
      `t = ${times.at(-1)}`,
  );
  return { times, fluxes };
}

const coarse = await results(Deno.args[0]);
if (Deno.args[1]) {
  const fine = await results(Deno.args[1]);
  const gaps = fine.fluxes.slice(0, coarse.fluxes.length)
    .map((flux, i) => Math.abs(coarse.fluxes[i] / flux - 1));
  const percent = (gap: number): string => `${(100 * gap).toFixed(1)}%`;
  const worst = gaps.indexOf(largest(gaps));
  console.log(
    `The fluxes differ by ${percent(gaps.at(-1)!)} at t = ${fine.times[gaps.length - 1]}, and by ` +
      `at most ${percent(gaps[worst])}, at t = ${fine.times[worst]}`,
  );
}
