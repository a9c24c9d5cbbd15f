/** The bytes of a vector of two lanes. */
export const VECTOR_BYTES = 16;
