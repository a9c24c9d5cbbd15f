// The formulas that are evaluated as the run goes on.
import type { Case, Profile } from "../../case/types.ts";
import { AXES } from "../diagnostics/frame_columns.ts";

export interface RunFormula {
  /** As `--set` would take it. */
  key: string;
  profile: Profile;
  /** Whether a value below zero is a fault. */
  isSigned: boolean;
}

export interface SourceFormulas {
  rate: RunFormula;
  velocity: RunFormula[];
  temperature: RunFormula[];
}

/** A vector's list is empty if the case does not give it. */
export interface RunFormulas {
  E: RunFormula[];
  B: RunFormula[];
  current: RunFormula[];
  /** By species. */
  accelerations: RunFormula[][];
  sources: SourceFormulas[][];
  /** By table of collisions. */
  frequencies: RunFormula[];
  all: RunFormula[];
}

/** The products of larger numbers would leave the range in which sums are exact. */
const LARGEST = 1e20;

const listed = new WeakMap<Case, RunFormulas>();

export function runFormulasOf(c: Case): RunFormulas {
  if (!listed.has(c)) listed.set(c, list(c));
  return listed.get(c)!;
}

function list({ applied = {}, species, collisions = [] }: Case): RunFormulas {
  const all: RunFormula[] = [];
  const one = (key: string, profile: Profile, isSigned: boolean): RunFormula =>
    all[all.push({ key, profile, isSigned }) - 1];
  const each = (key: string, profiles: Profile[] = [], isSigned = true): RunFormula[] =>
    profiles.map((profile, axis) => one(`${key}.${axis}`, profile, isSigned));
  return {
    E: each("applied.E", applied.E),
    B: each("applied.B", applied.B),
    current: each("applied.current", applied.current),
    accelerations: species.map(({ name, acceleration }) =>
      each(`species.${name}.acceleration`, acceleration)
    ),
    sources: species.map(({ name, source = [] }) =>
      source.map(({ rate, velocity, temperature }, index) => {
        const key = `species.${name}.source.${index}`;
        return {
          rate: one(`${key}.rate`, rate, false),
          velocity: each(`${key}.velocity`, velocity),
          temperature: each(`${key}.temperature`, temperature, false),
        };
      })
    ),
    frequencies: collisions.map(({ frequency }, index) =>
      one(`collisions.${index}.frequency`, frequency, false)
    ),
    all,
  };
}

export function isAllowed({ isSigned }: RunFormula, value: number): boolean {
  return value <= LARGEST && value >= (isSigned ? -LARGEST : 0);
}

/** The sentence for a value that is not allowed. */
export function describeBadValue(
  { key, profile, isSigned }: RunFormula,
  value: number,
  point: number[],
  time?: number,
): string {
  const short = (number: number): number => Number(number.toPrecision(4));
  const where = point.map((place, axis) => `${AXES[axis]} = ${short(place)}`);
  if (time !== undefined) where.push(`t = ${Number(time.toPrecision(6))}`);
  const [rule, mend] = value < 0 && !isSigned && value >= -LARGEST
    ? ["0 or more", "change it, or wrap it in max(0, …)"]
    : [
      `finite and at most ${LARGEST.toExponential()} in size`,
      "change it, or guard it with if(…)",
    ];
  return `${key} = ${JSON.stringify(profile)} is ${short(value)} at ${where.join(", ")}; ` +
    `it must be ${rule}, so ${mend}`;
}
