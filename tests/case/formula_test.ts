import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compileFormula, compileProfile } from "../../src/case/formula.ts";
import { InputError } from "../../src/errors.ts";

const scope = { constants: { k: 0.5, ω: 4 }, dimensions: 2 };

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
  };
  for (const [formula, value] of Object.entries(expected)) {
    const actual = compileProfile(formula, scope.constants)(3, 2, 5);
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
      assert.equal(compileProfile(text, scope.constants)(3, 0, 0), value, text);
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
    "1 − x": /"−" has no meaning/,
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
  const piece = fc.constantFrom(..."x k e 1 . , ( ) + - * / ^ sin max".split(" "), " ");
  await fc.assert(
    fc.property(fc.array(piece, { maxLength: 9 }), (pieces) => {
      let term;
      try {
        term = compileFormula(pieces.join(""), scope);
      } catch (error) {
        return error instanceof InputError;
      }
      return typeof (typeof term === "function" ? term(1, 2, 3) : term) === "number";
    }),
    { seed: 2, numRuns: 5000 },
  );
  assert.equal(compileProfile("-".repeat(1998) + "x", {})(3, 0, 0), 3);
  assert.equal(compileProfile("x" + "^1".repeat(999), {})(3, 0, 0), 3);
});
