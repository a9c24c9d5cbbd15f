// Comparisons with the data in reference/.
import { largest, largestGap } from "./claim.ts";
import { type Outcome, valueAt } from "./simulate.ts";

function readReference(file: string): string {
  return Deno.readTextFileSync(new URL(`reference/${file}`, import.meta.url));
}

export function referenceTable(name: string): Record<string, Float64Array> {
  const [header, ...rows] = readReference(`${name}.csv`).trim().split(/\r?\n/).map((line) =>
    line.split(",")
  );
  return Object.fromEntries(
    header.map((column, i) => [column, Float64Array.from(rows, (row) => +row[i])]),
  );
}

export function linearTheory(name: string): { omega_real: number; growth_rate: number } {
  return JSON.parse(readReference("linear-theory.json")).entries[name];
}

/** The largest gap of any of these energies up to `end`, as a share of that energy's largest value. */
export function energyGap(run: Outcome, name: string, columns: string[], end: number): number {
  const table = referenceTable(name);
  const times = table.time.filter((time) => time <= end);
  return largest(columns.map((column) => {
    const expected = table[column].subarray(0, times.length);
    const history = run.scalars[column] ?? run.species[column][0];
    const values = times.map((time) => valueAt(run.scalars.time, history, time));
    return largestGap(values, expected) / largest(expected);
  }));
}

/** The largest error of Orszag-Tang's four field energies at `time`, each by `scale` of its own. */
export function vortexEnergyGap(
  run: Outcome,
  time: number,
  scale: "value" | "largest value",
): number {
  const table = referenceTable("orszag-tang");
  return largest(["electric_x", "electric_y", "electric_z", "magnetic"].map((column) => {
    const expected = valueAt(table.time, table[column], time);
    const gap = Math.abs(valueAt(run.scalars.time, run.scalars[column], time) - expected);
    return gap / (scale === "value" ? expected : largest(table[column]));
  }));
}

/** The largest error of the ions' density or pressure at `time`, as a share of its range. */
export async function vortexIonGap(
  run: Outcome,
  time: number,
  moment: "density" | "pressure",
): Promise<number> {
  const table = referenceTable(`orszag-tang-t${time}`);
  const density = await run.frame("density", time, 0);
  const temperature = await run.frame("temperature", time, 0);
  const values = moment === "density" ? density : density.map((n, i) => n * temperature[i]);
  const expected = table[`ion_${moment}`];
  const range = largest(expected) + largest(expected.map((value) => -value));
  return largestGap(interpolate(run, values, [table.x, table.y]), expected) / range;
}

/** Fourier interpolation of a frame to the points whose coordinates are given by axis. */
export function interpolate(
  run: Outcome,
  values: Float64Array,
  points: Float64Array[],
): Float64Array {
  const { cells, length } = run.store.attributes.case.domain;
  return points[0].map((_, point) => {
    let remaining = values;
    cells.forEach((count, axis) => {
      const weights = Array.from({ length: count }, (_, i) => {
        const angle = Math.PI * (points[axis][point] / length[axis] - (i + 0.5) / count);
        if (Math.abs(angle) < 1e-10) return 1;
        return Math.sin(count * angle) / count /
          (count % 2 === 0 ? Math.tan(angle) : Math.sin(angle));
      });
      const lines = remaining;
      remaining = new Float64Array(lines.length / count).map((_, line) =>
        weights.reduce((sum, weight, i) => sum + weight * lines[line * count + i], 0)
      );
    });
    return remaining[0];
  });
}

/** The largest error of a 1D case's profiles at these times, as a share of each one's largest size. */
export async function profileGap(run: Outcome, name: string, times: number[]): Promise<number> {
  const gaps = [];
  for (const time of times) {
    const table = referenceTable(`${name}-t${time}`);
    for (
      const [column, variable] of Object.entries({
        E1: "E_x",
        E2: "E_y",
        B3: "B_z",
        rho: "density",
      })
    ) {
      const frame = await run.frame(variable, time, column === "rho" ? 0 : undefined);
      const size = largest(table[column].map((value) => Math.abs(value)));
      gaps.push(largestGap(interpolate(run, frame, [table.x]), table[column]) / size);
    }
  }
  return largest(gaps);
}

/** The top of the parabola through the largest value up to the time `end`, and its neighbours. */
export function peakOf(
  times: Float64Array,
  values: Float64Array,
  end: number,
): { time: number; value: number } {
  const i = values.indexOf(largest(values.filter((_, n) => times[n] <= end)));
  const [before, top, after] = values.subarray(i - 1, i + 2);
  const shift = (after - before) / (4 * top - 2 * (after + before));
  return {
    time: times[i] + shift * (times[i + 1] - times[i]),
    value: top + shift * (after - before) / 4,
  };
}
