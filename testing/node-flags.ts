/** A test's PGlite stops long before optimising its WebAssembly would pay, and that costs seconds for each one. */
export const NODE_FLAGS: string[] = ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering"];
