//! A fixed heap that starts afresh whenever all of it has been freed, which is after every call.
use alloc::alloc::{alloc, handle_alloc_error, realloc, GlobalAlloc, Layout};
use core::cell::{Cell, UnsafeCell};

const CAPACITY: usize = 1024;

struct Arena {
    bytes: UnsafeCell<[u8; CAPACITY]>,
    used: Cell<usize>,
    blocks: Cell<usize>,
}

// A component has one thread.
unsafe impl Sync for Arena {}

#[global_allocator]
static ARENA: Arena = Arena { bytes: UnsafeCell::new([0; CAPACITY]), used: Cell::new(0), blocks: Cell::new(0) };

unsafe impl GlobalAlloc for Arena {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let base = self.bytes.get().cast::<u8>();
        let start = self.used.get() + base.add(self.used.get()).align_offset(layout.align());
        if start + layout.size() > CAPACITY {
            return core::ptr::null_mut();
        }
        self.used.set(start + layout.size());
        self.blocks.set(self.blocks.get() + 1);
        base.add(start)
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {
        self.blocks.set(self.blocks.get() - 1);
        if self.blocks.get() == 0 {
            self.used.set(0);
        }
    }
}

/// Where the strings and lists that other components send are put.
#[no_mangle]
unsafe extern "C" fn cabi_realloc(old: *mut u8, old_size: usize, align: usize, size: usize) -> *mut u8 {
    let layout = Layout::from_size_align_unchecked(size, align);
    let block = match (old_size, size) {
        (0, 0) => align as *mut u8,
        (0, _) => alloc(layout),
        _ => realloc(old, Layout::from_size_align_unchecked(old_size, align), size),
    };
    if block.is_null() {
        handle_alloc_error(layout)
    }
    block
}
