import assert from "node:assert/strict";
import { drawPlasma } from "../../validation/survey/draw.ts";
import { judgeLinear, judgeSaturation } from "../../validation/survey/judge.ts";
import { planTrials } from "../../validation/survey/plan.ts";

const plan = (number) => planTrials(drawPlasma(1, number));

// Cheap ones: beams in one species, in two and in three, and waves across B.
for (const number of [6, 27, 34, 24]) {
  Deno.test(`plasma ${number} of the survey follows its linear solution`, async () => {
    const { passes, summary, warnings } = await judgeLinear(plan(number).linear);
    assert(passes, summary);
    assert.deepEqual(warnings, []);
  });
}

// A fast drift, over ions and alone; and ion beams whose ripples would hide the plasma oscillation.
for (const [seed, number] of [[11, 113], [22, 169], [24, 78]]) {
  Deno.test(`plasma ${number} of seed ${seed} follows its linear solution`, async () => {
    const { passes, summary, warnings } = await judgeLinear(
      planTrials(drawPlasma(seed, number)).linear,
    );
    assert(passes, summary);
    assert.deepEqual(warnings, []);
  });
}

Deno.test("plasma 27 runs through saturation", async () => {
  const { passes, summary } = await judgeSaturation(plan(27).saturation);
  assert(passes, summary);
});

Deno.test("the survey fails a wave that is out of phase, or that is still growing", async () => {
  const { linear } = plan(7);
  assert.equal((await judgeLinear(linear, ["time.cfl=0.9"])).passes, false);
  // Two thirds, so that the second and longer try is the whole of the linear growth.
  const growing = plan(27).linear;
  assert.equal((await judgeSaturation({ ...growing, end: growing.end / 1.5 })).passes, false);
});

Deno.test("the survey fills its stated ranges, and stays within them", () => {
  const draws = Array.from({ length: 200 }, (_, i) => drawPlasma(1, i + 1));
  const spans = (values, lowest, highest) => {
    const [least, most] = [Math.min(...values), Math.max(...values)];
    assert(least >= 0.99 * lowest && least <= 1.5 * lowest + 1e-9, `${least} for ${lowest}`);
    assert(most <= 1.01 * highest && most >= 0.95 * highest, `${most} for ${highest}`);
  };
  const species = draws.flatMap(({ plasma }) => plasma.species);
  assert.equal(draws.filter(({ plasma }) => plasma.magnetic).length, 50);
  spans(draws.map(({ plasma }) => plasma.species.length), 1, 3);
  spans(species.map(({ maxwellians }) => maxwellians.length), 1, 3);
  spans(species.map(({ mass }) => mass), 1, 1836);
  spans(
    species.flatMap(({ maxwellians: parts }) =>
      parts.map(({ density }) => density / parts[0].density)
    ),
    1e-3,
    1,
  );
  const machs = species.flatMap(({ mass, maxwellians }) =>
    maxwellians.flatMap(({ drift, temperature }) =>
      drift.map((speed, d) => Math.abs(speed) / Math.sqrt(temperature[d] / mass))
    )
  );
  spans(machs, 0, 20);
  const ratios = draws.map(({ plasma }) => {
    const all = plasma.species.flatMap(({ maxwellians }) =>
      maxwellians.flatMap((m) => m.temperature)
    );
    return Math.max(...all) / Math.min(...all);
  });
  spans(ratios, 1, 100);
});
