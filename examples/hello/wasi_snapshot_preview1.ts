export declare function fd_write(descriptor: u32, buffers: usize, count: u32, written: usize): u32;
