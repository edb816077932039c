// Functions that the linker writes for each image.

/** Makes the instance, runs it, and gives its exit status. */
export declare function ingot_main(): i32;
export declare function ingot_trap_pointer(): void;
export declare function ingot_trap_handle(): void;
export declare function ingot_trap_handles_full(): void;
export declare function ingot_trap_value(): void;
export declare function ingot_trap_entropy(): void;
export declare function ingot_trap_conversion(): void;
export declare function ingot_trap_overflow(): void;
