// The WebAssembly of one kernel. A vector is as many f64x2 values as it has pairs of lanes.
import type {
  Condition,
  Integer,
  IntegerLocal,
  Kernel,
  Statement,
  Vector,
} from "../language/syntax.ts";

/**
 * What a module is written for. Deno checks each access with a comparison, unless its address is a
 * constant. So each thread has its own module, with the address of its workspace written in.
 */
export interface Target {
  lanes: number;
  /** Whether addresses have 64 bits. */
  wide: boolean;
  work: number;
}

export const TYPE = { i32: 0x7f, i64: 0x7e, f64: 0x7c, v128: 0x7b };

const SIMD = {
  load: 0x00,
  broadcast: 0x0a,
  store: 0x0b,
  constant: 0x0c,
  equal: 0x47,
  less: 0x49,
  and: 0x4e,
  andNot: 0x4f,
  or: 0x50,
  select: 0x52,
  loadLane: 0x57,
  storeLane: 0x5b,
  loadLow: 0x5d,
  truncate: 0x7a,
  absolute: 0xec,
  negate: 0xed,
  squareRoot: 0xef,
  add: 0xf0,
  subtract: 0xf1,
  multiply: 0xf2,
  divide: 0xf3,
  multiplyAdd: 0x107,
};

/** For 32 and for 64 bits. */
const INTEGER = { plus: [0x6a, 0x7c], minus: [0x6b, 0x7d], times: [0x6c, 0x7e] };
const [BLOCK, LOOP, IF, END, BR, BR_IF, BR_TABLE, CALL] = [2, 3, 4, 11, 12, 13, 14, 16];
const [GET, SET, NO_RESULT] = [0x20, 0x21, 0x40];

/** Locals of the writer, after those of the kernel. */
const OWN_INTEGERS = 2;

export function unsigned(value: number, bytes: number[] = []): number[] {
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push(value % 128 + 128);
  bytes.push(value);
  return bytes;
}

/** The body of `kernel`. A call names its callee by its place in `all`. */
export function kernelBody(kernel: Kernel, all: Kernel[], target: Target): number[] {
  const writer = new FunctionWriter(kernel, all, target);
  const locals = [
    [kernel.integers + OWN_INTEGERS - kernel.parameters, target.wide ? TYPE.i64 : TYPE.i32],
    [kernel.vectors * target.lanes / 2, TYPE.v128],
  ];
  writer.bytes.push(
    locals.length,
    ...locals.flatMap(([count, type]) => [...unsigned(count), type]),
  );
  writer.block(kernel.body);
  return writer.bytes;
}

class FunctionWriter {
  readonly bytes: number[] = [];
  /** For each block that is open, whether it is a `breakable`. */
  readonly #open: boolean[] = [];

  constructor(readonly kernel: Kernel, readonly all: Kernel[], readonly target: Target) {}

  /** Writes `body`, and ends its block. */
  block(body: Statement[], isBreakable = false, last?: () => void): void {
    this.#open.push(isBreakable);
    for (const statement of body) this.#statement(statement);
    last?.();
    this.#open.pop();
    this.bytes.push(END);
  }

  #statement(s: Statement): void {
    const { bytes, target } = this;
    switch (s.op) {
      case "setInteger":
        this.#integer(s.value);
        return this.#indexed(SET, s.local.index);
      case "setVector":
        for (let pair = 0; pair < target.lanes / 2; pair++) {
          this.#vector(s.value, pair);
          this.#indexed(SET, this.#local(s.local.index, pair));
        }
        return;
      case "store":
        for (let pair = 0; pair < target.lanes / 2; pair++) {
          const offset = this.#address(s.address, s.offset + 16 * pair);
          this.#vector(s.value, pair);
          this.#access(SIMD.store, offset);
        }
        return;
      case "storeLane": {
        const offset = this.#address(s.address, 0);
        this.#vector(s.value, s.lane >> 1);
        this.#access(SIMD.storeLane, offset);
        return void bytes.push(s.lane & 1);
      }
      case "copyScalar":
        this.#integer(s.target);
        this.#integer(s.source);
        return void bytes.push(0x2b, 3, 0, 0x39, 3, 0);
      case "prefetch":
        return;
      case "readAhead":
        return this.#readAhead(s.from, s.to);
      case "repeat":
        bytes.push(LOOP, NO_RESULT);
        return this.block(s.body, false, () => {
          this.#condition(s.condition);
          bytes.push(BR_IF, 0);
        });
      case "when":
        this.#condition(s.condition);
        bytes.push(IF, NO_RESULT);
        return this.block(s.body);
      case "breakable":
        bytes.push(BLOCK, NO_RESULT);
        return this.block(s.body, true);
      case "breakIf":
        this.#condition(s.condition);
        return this.#indexed(BR_IF, this.#open.length - 1 - this.#open.lastIndexOf(true));
      case "branch":
        return this.#branch(s.selector, s.cases);
      case "call":
        for (const integer of s.integers) this.#integer(integer);
        return this.#indexed(CALL, this.all.indexOf(s.kernel));
    }
  }

  /** Reads a word of each cache line. An idle copy depends on their sum, so that they are made. */
  #readAhead(from: Integer, to: Integer): void {
    const [line, sum] = [0, 1].map((i) => ({
      op: "integer" as const,
      index: this.kernel.integers + i,
    }));
    const advance = (local: IntegerLocal, b: Integer): Statement => ({
      op: "setInteger",
      local,
      value: { op: "plus", a: local, b },
    });
    this.#statement({ op: "setInteger", local: line, value: from });
    this.#statement({
      op: "repeat",
      condition: { a: line, b: to },
      body: [advance(sum, { op: "loadU32", address: line, offset: 0 }), advance(line, 64)],
    });
    this.#statement({
      op: "when",
      condition: { a: sum, b: 1 },
      body: [{ op: "copyScalar", target: from, source: from }],
    });
  }

  #branch(selector: Integer, cases: Statement[][]): void {
    const { bytes } = this;
    for (let depth = 0; depth <= cases.length; depth++) bytes.push(BLOCK, NO_RESULT);
    this.#integer(selector);
    if (this.target.wide) bytes.push(0xa7);
    this.#indexed(BR_TABLE, cases.length);
    for (let depth = 0; depth <= cases.length; depth++) unsigned(depth, bytes);
    bytes.push(END);
    this.#open.push(...cases.map(() => false));
    cases.forEach((body, value) => {
      this.#open.pop();
      this.block(body, false, () => this.#indexed(BR, cases.length - 1 - value));
    });
  }

  #vector(e: Vector, pair: number): void {
    switch (e.op) {
      case "vector":
        return this.#indexed(GET, this.#local(e.index, pair));
      case "constant":
        this.#indexed(0xfd, SIMD.constant);
        return void this.bytes.push(...new Uint8Array(Float64Array.of(e.value, e.value).buffer));
      case "load":
        return this.#access(SIMD.load, this.#address(e.address, e.offset + 16 * pair));
      case "broadcast":
        return this.#access(SIMD.broadcast, this.#address(e.address, e.offset));
      case "gather": {
        const second = this.#address(e.addresses[2 * pair + 1], e.offset);
        this.#access(SIMD.loadLow, this.#address(e.addresses[2 * pair], e.offset));
        this.#access(SIMD.loadLane, second);
        return void this.bytes.push(1);
      }
      default:
        this.#vector(e.a, pair);
        if ("b" in e) this.#vector(e.b, pair);
        if ("c" in e) this.#vector(e.c, pair);
        this.#indexed(0xfd, SIMD[e.op]);
    }
  }

  #integer(e: Integer): void {
    const { bytes, target: { wide, work } } = this;
    if (typeof e === "number") {
      bytes.push(wide ? 0x42 : 0x41);
      let value = wide ? e : e | 0;
      for (; value < -64 || value >= 64; value = Math.floor(value / 128)) {
        bytes.push(value & 127 | 128);
      }
      return void bytes.push(value & 127);
    }
    switch (e.op) {
      case "integer":
        return this.#indexed(GET, e.index);
      case "workspace":
        return this.#integer({ op: "plus", a: work + e.offset, b: e.index ?? 0 });
      case "loadU32":
      case "loadU64":
      case "loadF64": {
        const offset = this.#address(e.address, e.offset);
        if (e.op === "loadU32") bytes.push(wide ? 0x35 : 0x28, 2);
        else if (e.op === "loadU64") bytes.push(wide ? 0x29 : 0x28, 2);
        else bytes.push(0x2b, 3);
        unsigned(offset, bytes);
        if (e.op === "loadF64") bytes.push(...wide ? [0xb0] : [0xb0, 0xa7]);
        return;
      }
      default:
        this.#integer(e.a);
        this.#integer(e.b);
        bytes.push(INTEGER[e.op][+wide]);
    }
  }

  #condition({ a, b }: Condition): void {
    this.#integer(a);
    this.#integer(b);
    this.bytes.push(this.target.wide ? 0x54 : 0x49);
  }

  /** Writes the part of an address that varies, and returns the constant rest. */
  #address(address: Integer, offset: number): number {
    if (typeof address === "number" || address.op !== "workspace") {
      this.#integer(address);
      return offset;
    }
    this.#integer(address.index ?? 0);
    return this.target.work + address.offset + offset;
  }

  #access(opcode: number, offset: number): void {
    this.#indexed(0xfd, opcode);
    this.#indexed(3, offset);
  }

  #indexed(opcode: number, index: number): void {
    this.bytes.push(opcode);
    unsigned(index, this.bytes);
  }

  #local(index: number, pair: number): number {
    return this.kernel.integers + OWN_INTEGERS + index * this.target.lanes / 2 + pair;
  }
}
