// Kernels as C with vector types. Only numbers and the text of this file go into the source.
import {
  type Condition,
  type Integer,
  type Kernel,
  type Statement,
  type Vector,
  withCallees,
} from "../language/syntax.ts";

/** The most arguments of a kernel that TypeScript calls. */
export const MOST_ARGUMENTS = 6;

const count = (length: number): number[] => Array.from({ length }, (_, i) => i);
const ARGUMENTS = count(MOST_ARGUMENTS);

/**
 * The library that every thread loads first. All calls go through its one function, because the
 * JavaScript compiler makes a foreign call fast only where the callee never changes.
 */
export const ENTRY_SOURCE = `typedef long long I;
typedef void Kernel(char *, char *, ${ARGUMENTS.map(() => "I")});
void enter(double kernel, double memory, double work, ${ARGUMENTS.map((i) => `double a${i}`)}) {
  ((Kernel *)(I)kernel)((char *)(I)memory, (char *)(I)work, ${ARGUMENTS.map((i) => `(I)a${i}`)});
}
int lanes(void) {
#if defined __AVX512F__
  return 8;
#elif defined __AVX__
  return 4;
#else
  return 2;
#endif
}
`;

/** The compiler may fuse nothing itself, so that the bits are those of WebAssembly. */
function prelude(lanes: number, fused: boolean): string {
  const each = (value: (lane: number) => string): string => `(V){${count(lanes).map(value)}}`;
  const [feature, builtin, more] = {
    2: ["__FMA__", "__builtin_ia32_vfmaddpd", ""],
    4: ["__FMA__", "__builtin_ia32_vfmaddpd256", ""],
    8: ["__AVX512F__", "__builtin_ia32_vfmaddpd512_mask", ", -1, 4"],
  }[lanes]!;
  const fusedForm = `#ifndef __has_builtin
#define __has_builtin(name) 0
#endif
#if defined ${feature} && (!defined __clang__ || __has_builtin(${builtin}))
#define FMA(a, b, c) ${builtin}(a, b, c${more})
#elif defined __aarch64__ && ${lanes} == 2
#include <arm_neon.h>
#define FMA(a, b, c) vfmaq_f64(c, a, b)
#else
INLINE V FMA(V a, V b, V c) { return ${each((l) => `__builtin_fma(a[${l}], b[${l}], c[${l}])`)}; }
#endif`;
  return `typedef long long I;
typedef double V __attribute__((vector_size(${8 * lanes}), aligned(8)));
typedef I M __attribute__((vector_size(${8 * lanes})));
#define INLINE static inline __attribute__((always_inline))
INLINE V all(double a) { return ${each(() => "a")}; }
INLINE V squareRoot(V a) { return ${each((l) => `__builtin_sqrt(a[${l}])`)}; }
INLINE V truncate(V a) {
#if defined __AVX__ && ${lanes} == 4
  return __builtin_ia32_roundpd256(a, 11);
#else
  return ${each((l) => `__builtin_trunc(a[${l}])`)};
#endif
}
INLINE V absolute(V a) { return (V)((M)a & 0x7fffffffffffffffLL); }
INLINE V negate(V a) { return -a; }
INLINE V select(V a, V b, V c) { return (V)(((M)a & (M)c) | ((M)b & ~(M)c)); }
${fused ? fusedForm : "#define FMA(a, b, c) ((a) * (b) + (c))"}
`;
}

/** A library in which `kernel<i>` is `kernels[i]`, with the signature that `enter` calls. */
export function librarySource(kernels: Kernel[], lanes: number, fused: boolean): string {
  const all = withCallees(kernels);
  const lines = [prelude(lanes, fused)];
  for (const kernel of all) {
    const isExported = kernels.includes(kernel);
    const parameters = count(Math.max(kernel.parameters, isExported ? MOST_ARGUMENTS : 0));
    const declared = parameters.map((i) => `, I ${i < kernel.parameters ? "i" : "unused"}${i}`);
    const name = isExported ? `kernel${kernels.indexOf(kernel)}` : `part${all.indexOf(kernel)}`;
    lines.push(
      `${isExported ? "" : "static __attribute__((noinline)) "}void ${name}` +
        `(char *m, char *w${declared.join("")}) {`,
      ...count(kernel.integers).map((i) =>
        i < kernel.parameters ? `char *p${i} = m + i${i};` : `I i${i}; char *p${i};`
      ),
      ...count(kernel.vectors).map((i) => `V v${i};`),
    );
    new BodyWriter(lines, (callee, integers) => {
      const index = kernels.indexOf(callee);
      return index < 0
        ? `part${all.indexOf(callee)}(${["m", "w", ...integers]})`
        : `kernel${index}(m, w, ${ARGUMENTS.map((i) => integers[i] ?? 0)})`;
    }).block(kernel.body);
  }
  return lines.join("\n") + "\n";
}

class BodyWriter {
  #labels = 0;
  #exit = "";

  constructor(
    readonly lines: string[],
    readonly call: (callee: Kernel, integers: string[]) => string,
  ) {}

  block(body: Statement[], closing = "}"): void {
    for (const statement of body) this.#statement(statement);
    this.lines.push(closing);
  }

  #statement(s: Statement): unknown {
    const { lines } = this;
    switch (s.op) {
      case "setInteger":
        // An integer also exists as a pointer. The compiler drops the form that is not used.
        return lines.push(
          `{ I i = ${integer(s.value)}; p${s.local.index} = ${pointer(s.value)}; ` +
            `i${s.local.index} = i; }`,
        );
      case "setVector":
        return lines.push(`v${s.local.index} = ${vector(s.value)};`);
      case "store":
        return lines.push(`${at("V", s.address, s.offset)} = ${vector(s.value)};`);
      case "storeLane":
        return lines.push(`${at("double", s.address, 0)} = ${vector(s.value)}[${s.lane}];`);
      case "copyScalar":
        return lines.push(`${at("I", s.target, 0)} = ${at("I", s.source, 0)};`);
      case "readAhead":
        return;
      case "prefetch":
        return lines.push(`__builtin_prefetch(${pointer(s.address)} + ${whole(s.offset)});`);
      case "repeat":
        lines.push("do {");
        return this.block(s.body, `} while (${condition(s.condition)});`);
      case "when":
        lines.push(`if (${condition(s.condition)}) {`);
        return this.block(s.body);
      case "breakable": {
        const outer = this.#exit;
        this.#exit = `exit${this.#labels++}`;
        this.block(s.body, `${this.#exit}:;`);
        return this.#exit = outer;
      }
      case "breakIf":
        return lines.push(`if (${condition(s.condition)}) goto ${this.#exit};`);
      case "branch":
        lines.push(`switch (${integer(s.selector)}) {`);
        s.cases.forEach((body, value) => {
          lines.push(`case ${value}:`);
          this.block(body, "break;");
        });
        return lines.push("}");
      case "call":
        return lines.push(`${this.call(s.kernel, s.integers.map(integer))};`);
    }
  }
}

const SIGNS = {
  plus: "+",
  minus: "-",
  times: "*",
  add: "+",
  subtract: "-",
  multiply: "*",
  divide: "/",
};
const BITWISE = { and: "&", andNot: "& ~", or: "|" };

function whole(value: number): string {
  if (!Number.isSafeInteger(value)) throw new TypeError("a kernel's integer is not a whole number");
  return value < 0 ? `(${value})` : `${value}`;
}

function real(value: number): string {
  if (!Number.isFinite(value)) throw new TypeError("a kernel's constant is not finite");
  return Object.is(value, -0) ? "-0.0" : value.toExponential();
}

function integer(e: Integer): string {
  if (typeof e === "number") return whole(e);
  switch (e.op) {
    case "integer":
      return `i${e.index}`;
    case "workspace":
      return `(${pointer(e)} - m)`;
    case "loadU32":
      return `(I)${at("unsigned", e.address, e.offset)}`;
    case "loadU64":
      return `(${at("I", e.address, e.offset)})`;
    case "loadF64":
      return `(I)${at("double", e.address, e.offset)}`;
    default:
      return `(${integer(e.a)} ${SIGNS[e.op]} ${integer(e.b)})`;
  }
}

function pointer(e: Integer): string {
  if (typeof e !== "number") {
    if (e.op === "integer") return `p${e.index}`;
    if (e.op === "workspace") return `(w + ${whole(e.offset)} + ${integer(e.index ?? 0)})`;
    if (e.op === "plus" || e.op === "minus") {
      return `(${pointer(e.a)} ${SIGNS[e.op]} ${integer(e.b)})`;
    }
  }
  return `(m + ${integer(e)})`;
}

function at(type: string, address: Integer, offset: number): string {
  return `*(${type} *)(${pointer(address)} + ${whole(offset)})`;
}

function condition({ a, b }: Condition): string {
  return `${integer(a)} < ${integer(b)}`;
}

function vector(e: Vector): string {
  switch (e.op) {
    case "vector":
      return `v${e.index}`;
    case "constant":
      return `all(${real(e.value)})`;
    case "load":
      return `(${at("V", e.address, e.offset)})`;
    case "broadcast":
      return `all(${at("double", e.address, e.offset)})`;
    case "gather":
      return `((V){${e.addresses.map((address) => at("double", address, e.offset))}})`;
    case "squareRoot":
    case "absolute":
    case "negate":
    case "truncate":
      return `${e.op}(${vector(e.a)})`;
    case "multiplyAdd":
    case "select":
      return `${e.op === "select" ? e.op : "FMA"}(${vector(e.a)}, ${vector(e.b)}, ${vector(e.c)})`;
    case "less":
    case "equal":
      return `(V)(${vector(e.a)} ${e.op === "less" ? "<" : "=="} ${vector(e.b)})`;
    case "and":
    case "andNot":
    case "or":
      return `(V)((M)${vector(e.a)} ${BITWISE[e.op]}(M)${vector(e.b)})`;
    default:
      return `(${vector(e.a)} ${SIGNS[e.op]} ${vector(e.b)})`;
  }
}
