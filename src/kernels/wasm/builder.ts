import { type Code, type FunctionCode, signed, TYPE, unsigned } from "./encoding.ts";

/** A local variable. As code, it is its own value. */
export type Local = readonly Code[] & { readonly index: number };

/** An address or a count: code, or a constant. */
export type Integer = readonly Code[] | number;

/**
 * Writes one kernel. Integers have the width of the memory's addresses. A 64-bit one comes in as
 * an f64, so that the caller needs no BigInt.
 */
export class Builder {
  readonly #locals: number[] = [];
  readonly #body: Code[] = [];

  private constructor(readonly wide: boolean, readonly parameters: number) {}

  /** `write` gets the builder, then the kernel's integer arguments. */
  static kernel(
    name: string,
    wide: boolean,
    write: (builder: Builder, ...integers: Local[]) => void,
  ): FunctionCode {
    const builder = new Builder(wide, write.length - 1);
    const integers = Array.from(
      { length: builder.parameters },
      (_, index) => builder.integer(builder.#received([0x20, index])),
    );
    write(builder, ...integers);
    return { name, parameters: builder.parameters, locals: builder.#locals, body: builder.#body };
  }

  emit(code: Code): void {
    this.#body.push(code);
  }

  vector(value: Code): Local {
    return this.#declare(TYPE.v128, value);
  }

  integer(value: Integer): Local {
    return this.#declare(this.wide ? TYPE.i64 : TYPE.i32, this.#code(value));
  }

  set(local: Local, value: Code): void {
    this.emit([value, 0x21, unsigned(local.index)]);
  }

  advance(local: Local, step: Integer): void {
    this.set(local, this.plus(local, step));
  }

  plus(a: Integer, b: Integer): readonly Code[] {
    return [this.#code(a), this.#code(b), this.wide ? 0x7c : 0x6a];
  }

  times(a: Integer, b: Integer): readonly Code[] {
    return [this.#code(a), this.#code(b), this.wide ? 0x7e : 0x6c];
  }

  less(a: Integer, b: Integer): Code {
    return [this.#code(a), this.#code(b), this.wide ? 0x54 : 0x49];
  }

  /** An integer stored as a u32. */
  loadOffset(address: Code, offset: number): readonly Code[] {
    return [address, this.wide ? 0x35 : 0x28, 2, unsigned(offset)];
  }

  /** Entry `index` of the addresses that the caller has put at `list`: u32, or f64 if wide. */
  loadAddress(list: number, index: number): readonly Code[] {
    const load = this.wide ? [0x2b, 3, unsigned(8 * index)] : [0x28, 2, unsigned(4 * index)];
    return this.#received([this.at(list), load]);
  }

  /** A constant address. */
  at(address: number): Code {
    return this.#code(address);
  }

  /** Runs `body`, and again for as long as `condition` then holds. */
  repeat(body: () => void, condition: Code): void {
    this.emit([0x03, 0x40]);
    body();
    this.emit([condition, 0x0d, 0, 0x0b]);
  }

  /** Runs `body` at least once, stepping `pointer` until it reaches `end`. */
  until(pointer: Local, step: number, end: Integer, body: () => void): void {
    const limit = typeof end === "number" ? end : this.integer(end);
    this.repeat(() => {
      body();
      this.advance(pointer, step);
    }, this.less(pointer, limit));
  }

  when(condition: Code, body: () => void): void {
    this.emit([condition, 0x04, 0x40]);
    body();
    this.emit(0x0b);
  }

  /** Runs `body`, which can leave early from its own top level. */
  breakable(body: (breakIf: (condition: Code) => void) => void): void {
    this.emit([0x02, 0x40]);
    body((condition) => this.emit([condition, 0x0d, 0]));
    this.emit(0x0b);
  }

  /** Runs `body(selector)`, written out for each value from 0 to `count - 1`. */
  branch(selector: Local, count: number, body: (value: number) => void): void {
    for (let depth = 0; depth <= count; depth++) this.emit([0x02, 0x40]);
    const targets = Array.from({ length: count + 1 }, (_, depth) => unsigned(depth));
    this.emit([selector, this.wide ? 0xa7 : [], 0x0e, unsigned(count), targets]);
    for (let value = 0; value < count; value++) {
      this.emit(0x0b);
      body(value);
      this.emit([0x0c, unsigned(count - 1 - value)]);
    }
    this.emit(0x0b);
  }

  #declare(type: number, value: Code): Local {
    const index = this.parameters + this.#locals.push(type) - 1;
    const local = Object.assign([0x20, unsigned(index)], { index });
    this.set(local, value);
    return local;
  }

  #code(value: Integer): Code {
    return typeof value === "number" ? [this.wide ? 0x42 : 0x41, signed(value)] : value;
  }

  #received(value: readonly Code[]): readonly Code[] {
    return this.wide ? [value, 0xb0] : value;
  }
}
