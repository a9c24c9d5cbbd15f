import type {
  Condition,
  Integer,
  IntegerLocal,
  Kernel,
  Statement,
  Vector,
  VectorLocal,
} from "./syntax.ts";

/** Describes one kernel, statement by statement. Locals live as long as the kernel. */
export class Builder {
  readonly #callees = new Set<Kernel>();
  #body: Statement[] = [];
  #integers: number;
  #vectors = 0;

  /** The first `parameters` integer locals are the arguments. */
  constructor(private readonly parameters: number) {
    this.#integers = parameters;
  }

  /** `write` gets the builder, then the kernel's integer arguments. */
  static kernel(
    name: string,
    write: (builder: Builder, ...integers: IntegerLocal[]) => void,
    parameters = write.length - 1,
  ): Kernel {
    const b = new Builder(parameters);
    write(
      b,
      ...Array.from({ length: parameters }, (_, index) => ({ op: "integer" as const, index })),
    );
    return b.finish(name);
  }

  finish(name: string): Kernel {
    const [integers, vectors, body] = [this.#integers, this.#vectors, this.#body];
    return {
      name,
      parameters: this.parameters,
      integers,
      vectors,
      body,
      callees: [...this.#callees],
    };
  }

  emit(statement: Statement): void {
    this.#body.push(statement);
  }

  /** A new local with this value. */
  vector(value: Vector): VectorLocal {
    const local = { op: "vector" as const, index: this.#vectors++ };
    this.set(local, value);
    return local;
  }

  integer(value: Integer): IntegerLocal {
    const local = { op: "integer" as const, index: this.#integers++ };
    this.setInteger(local, value);
    return local;
  }

  set(local: VectorLocal, value: Vector): void {
    this.emit({ op: "setVector", local, value });
  }

  setInteger(local: IntegerLocal, value: Integer): void {
    this.emit({ op: "setInteger", local, value });
  }

  advance(local: IntegerLocal, step: Integer): void {
    this.setInteger(local, this.plus(local, step));
  }

  plus(a: Integer, b: Integer): Integer {
    return { op: "plus", a, b };
  }

  minus(a: Integer, b: Integer): Integer {
    return { op: "minus", a, b };
  }

  times(a: Integer, b: Integer): Integer {
    return { op: "times", a, b };
  }

  less(a: Integer, b: Integer): Condition {
    return { a, b };
  }

  /** The address `offset + index` bytes into this thread's workspace. */
  at(offset: number, index?: Integer): Integer {
    return { op: "workspace", offset, index };
  }

  /** An integer stored as a u32. */
  loadOffset(address: Integer, offset = 0): Integer {
    return { op: "loadU32", address, offset };
  }

  /** An integer stored as a u64. */
  loadWhole(address: Integer, offset = 0): Integer {
    return { op: "loadU64", address, offset };
  }

  /** An integer stored as a double, which holds any address. */
  loadAddress(address: Integer, offset = 0): Integer {
    return { op: "loadF64", address, offset };
  }

  call(kernel: Kernel, ...integers: Integer[]): void {
    this.#callees.add(kernel);
    this.emit({ op: "call", kernel, integers });
  }

  /** Runs `body`, and again for as long as `condition` then holds. */
  repeat(body: () => void, condition: Condition): void {
    this.emit({ op: "repeat", condition, body: this.#collect(body) });
  }

  /** Runs `body` at least once, stepping `pointer` until it reaches `end`. */
  until(pointer: IntegerLocal, step: Integer, end: Integer, body: () => void): void {
    const limit = typeof end === "number" ? end : this.integer(end);
    this.repeat(() => {
      body();
      this.advance(pointer, step);
    }, this.less(pointer, limit));
  }

  when(condition: Condition, body: () => void): void {
    this.emit({ op: "when", condition, body: this.#collect(body) });
  }

  /** Runs `body`, which can leave the innermost `breakable` early. */
  breakable(body: (breakIf: (condition: Condition) => void) => void): void {
    const breakIf = (condition: Condition): void => this.emit({ op: "breakIf", condition });
    this.emit({ op: "breakable", body: this.#collect(() => body(breakIf)) });
  }

  /** Runs `body(selector)`, written out for each value from 0 to `count - 1`. */
  branch(selector: Integer, count: number, body: (value: number) => void): void {
    const cases = Array.from({ length: count }, (_, value) => this.#collect(() => body(value)));
    this.emit({ op: "branch", selector, cases });
  }

  #collect(write: () => void): Statement[] {
    const outer = this.#body;
    const inner = this.#body = [];
    write();
    this.#body = outer;
    return inner;
  }
}
