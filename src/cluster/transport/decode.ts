import type { ZodType } from "zod";

/** Undefined for a message that is not JSON of this shape. */
export function decode<Shape>(shape: ZodType<Shape>, data: Uint8Array): Shape | undefined {
  try {
    return shape.parse(JSON.parse(new TextDecoder().decode(data)));
  } catch {
    return undefined;
  }
}
