import { type Call, type Kernel, withCallees } from "../language/syntax.ts";
import { isWide, PAGE_BYTES } from "./encoding.ts";
import { kernelBody, TYPE, unsigned } from "./function_writer.ts";

const list = (items: number[][]): number[] => unsigned(items.length).concat(...items);
const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const text = (name: string): number[] => sized([...name].map((letter) => letter.charCodeAt(0)));
const section = (id: number, items: number[][]): number[] => [id].concat(sized(list(items)));

/** A 64-bit address comes in as a double, so that the caller needs no BigInt. */
function adapterBody(parameters: number, callee: number): number[] {
  const converted = Array.from({ length: parameters }, (_, index) => [0x20, index, 0xb0]);
  return [0, ...converted.flat(), 0x10, ...unsigned(callee), 0x0b];
}

/**
 * The kernels as WebAssembly, for the workspace at `work`. The module names the exact size of the
 * memory, which makes the check of an access one instruction where it would be five.
 */
export function loadWasm(
  kernels: Kernel[],
  lanes: number,
  memory: WebAssembly.Memory,
  work: number,
): Call[] {
  const { byteLength } = memory.buffer;
  const wide = isWide(byteLength);
  const all = withCallees(kernels);
  const functions = all.map((kernel) => ({
    types: new Array(kernel.parameters).fill(wide ? TYPE.i64 : TYPE.i32),
    body: kernelBody(kernel, all, { lanes, wide, work }),
  }));
  const exported = kernels.map((kernel) =>
    !wide ? all.indexOf(kernel) : functions.push({
      types: new Array(kernel.parameters).fill(TYPE.f64),
      body: adapterBody(kernel.parameters, all.indexOf(kernel)),
    }) - 1
  );
  const pages = unsigned(byteLength / PAGE_BYTES);
  const bytes = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
    section(1, functions.map(({ types }) => [0x60, ...sized(types), 0])),
    section(2, [[...text("env"), ...text("memory"), 2, wide ? 7 : 3, ...pages, ...pages]]),
    section(3, functions.map((_, index) => unsigned(index))),
    section(7, kernels.map(({ name }, i) => [...text(name), 0, ...unsigned(exported[i])])),
    section(10, functions.map(({ body }) => sized(body))),
  );
  const module = new WebAssembly.Module(new Uint8Array(bytes));
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  return kernels.map(({ name }) => exports[name] as Call);
}
