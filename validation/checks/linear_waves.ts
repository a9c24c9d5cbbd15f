// Small waves that are hard for a series in velocity. No case has a [method] table.
import type { Check, Simulate } from "../check.ts";
import { type Claim, largest, shareAtMost, withinShare } from "../claim.ts";
import { BERNSTEIN, FAST_BEAM, HALO, LOSS_CONE, WEAK_BEAM } from "../linear/examples.ts";
import { caseOf, envelopeError, modeOf, type Trial } from "../linear/follow.ts";
import type { Plasma } from "../linear/plasma.ts";
import { amplitudes, linearWave } from "../linear/wave.ts";
import { linearTheory } from "../reference.ts";
import type { Outcome } from "../simulate.ts";
import { TOLERANCE } from "../survey/judge.ts";

/** In a symmetric basis the density is a long sum, whose rounding adds up over 10,000 steps. */
const mass = 1e-13;

function trialOf(plasma: Plasma, seed: number, end: number): Trial {
  const isMagnetised = plasma.magnetic !== undefined;
  const model = isMagnetised ? "maxwell" : "ampere";
  return { plasma, seed, end, cells: 16, velocityDimensions: isMagnetised ? 2 : 1, model };
}

/** The largest amplitude of an electrostatic wave in the `span` before `time`, against theory. */
function lateAmplitude(run: Outcome, trial: Trial, time: number, span: number): Claim {
  const isWithin = (other: number): boolean => other > time - span && other <= time * (1 + 1e-9);
  const wave = linearWave(trial.plasma, time, 20 * time);
  const expected = trial.seed * largest(amplitudes(wave).filter((_, n) => isWithin(n * wave.step)));
  const energy = largest(run.scalars.electric_x.filter((_, n) => isWithin(run.scalars.time[n])));
  const found = Math.sqrt(2 * energy * trial.plasma.k / Math.PI);
  return withinShare(`Amplitude of E at t = ${time}`, found, expected, TOLERANCE);
}

/** The slope of the logarithm of E's amplitude in the frames after `from`. Beats average out. */
async function meanGrowth(run: Outcome, from: number): Promise<number> {
  const first = run.store.times.findIndex((time) => time >= from);
  const times = run.store.times.subarray(first);
  const logs = (await modeOf(run, "E_x")).slice(first).map((E) => Math.log(Math.hypot(...E)));
  const middle = (times[0] + times.at(-1)!) / 2;
  return times.reduce((sum, time, n) => sum + (time - middle) * logs[n], 0) /
    times.reduce((sum, time) => sum + (time - middle) ** 2, 0);
}

async function halo(simulate: Simulate): Promise<Claim[]> {
  const trial = trialOf(HALO, 1e-6, 300);
  await using run = await simulate(caseOf(trial), { mass });
  const { rate } = run.fit("electric_x", 50, 300);
  return [
    withinShare("A 1% halo, 50 times as hot: rate", rate, -0.00323, TOLERANCE),
    lateAmplitude(run, trial, 300, 7),
  ];
}

async function fastBeam(simulate: Simulate): Promise<Claim[]> {
  const trial = trialOf(FAST_BEAM, 1e-8, 80);
  await using run = await simulate(caseOf(trial));
  const rate = await meanGrowth(run, 50);
  return [
    withinShare("A 1% beam at 13.6 thermal speeds: growth", rate, 0.1087, TOLERANCE),
    lateAmplitude(run, trial, 50, 1),
  ];
}

async function weakBeam(simulate: Simulate): Promise<Claim[]> {
  const trial = trialOf(WEAK_BEAM, 1e-9, 1500);
  await using run = await simulate(caseOf(trial), { set: ["output.every=5"], mass });
  const rate = await meanGrowth(run, 750);
  return [
    withinShare("A 0.05% beam at 5.6 thermal speeds: growth", rate, 0.00236, TOLERANCE),
    lateAmplitude(run, trial, 1500, 7),
  ];
}

async function bernstein(simulate: Simulate): Promise<Claim[]> {
  await using run = await simulate(caseOf({ ...trialOf(BERNSTEIN, 1e-5, 40), cells: 12 }), {
    mass,
  });
  const { time, electric_x } = run.scalars;
  return [[1, 0.969], [3, 0.771]].map(([turns, expected]) => {
    const peak = largest(electric_x.filter((_, n) => Math.abs(time[n] - 4 * Math.PI * turns) < 2));
    const claim = `Bernstein waves, k rho = 3: the ripple after gyration ${turns}`;
    return withinShare(claim, Math.sqrt(peak / electric_x[0]), expected, TOLERANCE);
  });
}

async function lossCone(simulate: Simulate): Promise<Claim[]> {
  const trial = trialOf(LOSS_CONE, 1e-6, 60);
  await using run = await simulate(caseOf(trial), { mass });
  const error = await envelopeError(run, trial);
  return [shareAtMost("A loss cone, across B: error, of the envelope", error, TOLERANCE)];
}

async function landauIn(simulate: Simulate, dimensions: number): Promise<Claim[]> {
  const claims = [];
  for (const k of [0.3, 0.4, 0.5]) {
    await using run = await simulate("landau", {
      set: [`constants.k=${k}`, `domain.velocity_dimensions=${dimensions}`, "time.end=30"],
    });
    const [{ rate }, theory] = [run.fit("electric_x", 5, 30), linearTheory(`landau-k${k}`)];
    claims.push(
      withinShare(`Landau in ${dimensions}V, k = ${k}: rate`, rate, theory.growth_rate, 0.01),
    );
  }
  return claims;
}

export const CHECKS: Record<string, Check> = {
  halo,
  "fast-beam": fastBeam,
  "weak-beam": weakBeam,
  bernstein,
  "loss-cone": lossCone,
  "landau-2v": (simulate) => landauIn(simulate, 2),
  "landau-3v": (simulate) => landauIn(simulate, 3),
};
