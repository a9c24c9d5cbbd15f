import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compileProfile, expressionOf } from "../../src/case/formula.ts";
import { compileFormula } from "../../src/case/formula/compile.ts";
import { bind, evaluate, valueAt } from "../../src/case/formula/expression.ts";
import { InputError } from "../../src/errors.ts";

const scope = { constants: { k: 0.5, ω: 4 }, dimensions: 2 };
const setting = {
  constants: scope.constants,
  domain: { length: [10, 4], cells: [100, 200], origin: [-5, 0] },
  fields: { frequency_ratio: 1 },
};

Deno.test("formulas follow the precedence of mathematics", () => {
  const expected = {
    "-x^2": -9,
    "-x**2": -9,
    "(-x)^2": 9,
    "-2^2": -4,
    "--x^2": 9,
    "2^3^2": 512,
    "(2^3)^2": 64,
    "2^-y": 0.25,
    "2^-y^2": 1 / 16,
    "2*-x^2": -18,
    "1 - x^2*y": -17,
    "12/x/y": 2,
    "x - y - z": -4,
    "x - (y - z)": 6,
    "exp(-(x - 1)^2/ω)": 1 / Math.E,
    "sqrt (x^2 + 16)": 5,
    "min(x, y, z) + max(x, k)": 5,
    "mod(-1, x)": 2,
    "sech(0)^2 + tanh(0) + cos(pi) + log(e)": 1,
    "1e-3*1E3 + .5": 1.5,
    "x\u00a0+\u2009y": 5,
    "(x > 2) + (x >= 3) + (x < 3) + (x <= 2) + (x == 3) + (x != 3)": 3,
    "x - 1 > y - 1": 1,
    "x > (-y)^2": 0,
    "1 || 0 && 0": 1,
    "!(x > 2) || !0 && y": 1,
    "if(x > y && y > z, 1, 2)": 2,
    "if(x > 5, sqrt(x - 5), 7)": 7,
    "x > 5 && log(x - 5) < 1": 0,
    // From tables.
    "erf(0.5)": 0.5204998778130465,
    "erf(-y)": -0.9953222650189527,
    "erf(x)": 0.9999779095030014,
    "erf(z)": 0.9999999999984626,
    "erf(100)": 1,
  };
  for (const [formula, value] of Object.entries(expected)) {
    const actual = compileProfile(formula, setting)(3, 2, 5);
    assert.ok(Math.abs(actual - value) < 1e-15, `${formula} gave ${actual}`);
  }
});

Deno.test("a random expression, written with the fewest brackets, keeps its value", async () => {
  const bracket = (term, level) => term.level < level ? `(${term.text})` : term.text;
  const operators = [
    ["+", 1, (a, b) => a + b],
    ["-", 1, (a, b) => a - b],
    ["*", 2, (a, b) => a * b],
    ["/", 2, (a, b) => a / b],
    ["^", 4, Math.pow],
  ];
  const { term } = fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom(["x", 3], ["k", 0.5], ["2", 2]).map(([text, value]) => ({
        text,
        value,
        level: 5,
      })),
      tie("term").map((a) => ({ text: `-${bracket(a, 3)}`, value: -a.value, level: 3 })),
      fc.tuple(tie("term"), fc.constantFrom(...operators), tie("term")).map(
        ([a, [sign, level, operate], b]) => ({
          text: sign === "^"
            ? `${bracket(a, 5)}^${bracket(b, 3)}`
            : `${bracket(a, level)} ${sign} ${bracket(b, level + 1)}`,
          value: operate(a.value, b.value),
          level,
        }),
      ),
    ),
  }));
  await fc.assert(
    fc.property(term, ({ text, value }) => {
      assert.equal(compileProfile(text, setting)(3, 0, 0), value, text);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

Deno.test("a bad formula is refused with its cause", () => {
  const causes = {
    "": /empty/,
    "2x": /\* is missing/,
    "2 x": /\* is missing/,
    "2(x)": /\* is missing/,
    "(x)(y)": /\* is missing/,
    "k(x)": /write k\*/,
    "sin(x": /expected \)/,
    "1 +": /expected expression/,
    "sin": /is a function/,
    "sinn(x)": /did you mean "sin"/,
    "ln(x)": /did you mean "log"/,
    "sin(x, y)": /takes 1 argument/,
    "pow(x)": /takes 2 arguments/,
    "kk*x": /did you mean "k"/,
    "Pi": /did you mean "pi"/,
    "z": /has no z/,
    "0,5": /decimal mark/,
    "(0,5)": /decimal mark/,
    "max((x)2)": /\* is missing/,
    "max(x 1)": /\* is missing/,
    "1 − x": /"−" has no meaning; type -/,
    "1 +\u200b x": /invisible character U\+200B at place 4/,
    "x > 1 ? 2 : 3": /if\(x > 0, a, b\)/,
    "0 < x < 1": /cannot be chained/,
    "!x > 1": /write !\(a < b\)/,
    "if(x = 1, 2, 3)": /= has no meaning; the tests are/,
    "x & y": /& has no meaning/,
    "x << 2": /<< has no meaning/,
    "if(x, 1)": /takes 3 arguments/,
    "rand()": /write noise\(1\)/,
    "noise(x)": /fixed seed/,
    "sin(t)": /t means nothing here/,
    "v_x": /\[species.distribution\]/,
    "3*eV": /needs a \[units\] table/,
    ["(".repeat(33) + "x" + ")".repeat(33)]: /nest more than 32/,
    ["-".repeat(5000) + "x"]: /more than 2000 characters/,
  };
  for (const [formula, message] of Object.entries(causes)) {
    assert.throws(() => compileFormula(formula, scope), { name: "InputError", message }, formula);
  }
});

Deno.test("a formula reaches nothing of JavaScript", () => {
  for (
    const formula of [
      "Deno.exit(7)",
      "constructor",
      "constructor(1)",
      "__proto__",
      "toString(1)",
      "sin.constructor(1)",
      "x['constructor']",
      "this",
      "null",
      "true",
      "eval(1)",
      "k = 1",
      "$(1)",
    ]
  ) assert.throws(() => compileFormula(formula, scope), InputError, formula);
});

Deno.test("any text is a formula or an InputError", async () => {
  const piece = fc.constantFrom(
    ..."x k e 1 . , ( ) + - * / ^ sin max < = ! && | if noise".split(" "),
    " ",
  );
  await fc.assert(
    fc.property(fc.array(piece, { maxLength: 9 }), (pieces) => {
      let term;
      try {
        term = compileFormula(pieces.join(""), scope);
      } catch (error) {
        return error instanceof InputError;
      }
      return typeof evaluate(term, { x: 1, y: 2, cell: 3 }) === "number";
    }),
    { seed: 2, numRuns: 5000 },
  );
  assert.equal(compileProfile("-".repeat(1998) + "x", setting)(3, 0, 0), 3);
  assert.equal(compileProfile("x" + "^1".repeat(999), setting)(3, 0, 0), 3);
});

Deno.test("no test hides a value that is not a number", () => {
  for (const formula of ["log(-x) > 0", "if(log(-x), 1, 2)", "!log(-x)", "1 && log(-x)"]) {
    assert.ok(Number.isNaN(compileProfile(formula, setting)(3, 0, 0)), formula);
  }
});

Deno.test("noise is even, unrelated between cells and seeds, and the same all over a cell", () => {
  const field = (seed, within) => {
    const noise = compileProfile(`noise(${seed})`, setting);
    return Array.from(
      { length: 20000 },
      (_, i) => noise(-5 + (i % 100 + within) / 10, (Math.floor(i / 100) + within) / 50, 0),
    );
  };
  const values = field(1, 0.5);
  assert.deepEqual(field(1, 0.05), values);
  assert.ok(values.every((value) => value >= -1 && value < 1));
  const mean = (term) => values.reduce((sum, value, i) => sum + term(value, i), 0) / values.length;
  // Four standard errors of 20,000 even samples.
  assert.ok(Math.abs(mean((value) => value)) < 0.017);
  assert.ok(Math.abs(mean((value) => value * value) - 1 / 3) < 0.009);
  for (
    const [other, lag] of [[values, 1], [values, 100], [field(2, 0.5), 0], [field(1.5, 0.5), 0]]
  ) {
    assert.ok(Math.abs(mean((value, i) => value * other.at(i - lag))) < 0.01);
  }
});

Deno.test("a formula has the same bits at many points at once, with its fixed parts hoisted", () => {
  const x = Float64Array.of(-1, 0.3, 2, 4.5);
  for (const text of ["t", "x", "exp(-x^2)*sin(k*x - t)/(1 + t) + if(t > x, x, max(t, 1, x))"]) {
    const hoisted = bind(expressionOf(text, setting), { x });
    for (const t of [0, 1.7]) {
      const values = evaluate(hoisted, { t });
      x.forEach((place, i) =>
        assert.equal(valueAt(values, i), compileProfile(text, setting)(place, 0, 0, t))
      );
    }
  }
});

Deno.test("a constant keeps a name that has since gained a meaning, unless both could be meant", () => {
  const constants = { t: 2, erf: 3, noise: 4, v_x: 5 };
  assert.equal(
    compileProfile("t*erf*noise*v_x + erf(0)", { ...setting, constants })(0, 0, 0, 9),
    120,
  );
  assert.throws(
    () => compileFormula("sin(t)", { constants, dimensions: 1, variables: ["t"] }),
    /rename constants.t/,
  );
});
