// Symbols that the linker defines.

export declare function ingot_vectors(): usize;
export declare function ingot_bss_start(): usize;
export declare function ingot_bss_end(): usize;
/** Not an address: 1 if the image uses the FPU, else 0. */
export declare function ingot_uses_fpu(): usize;
