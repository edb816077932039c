//! Keeps a room between 19.5 and 20.5 degrees.
#![no_std]

mod controller;

use controller::exports::example::thermostat::control::{Guest, Heater};
use core::alloc::{GlobalAlloc, Layout};

struct Thermostat;

impl Guest for Thermostat {
    fn decide(tenths: u32, current: Heater) -> Heater {
        match tenths {
            ..195 => Heater::On,
            206.. => Heater::Off,
            _ => current,
        }
    }
}

controller::export!(Thermostat with_types_in controller);

/// The bindings ask for an allocator, though only strings and lists would use it.
struct NoHeap;

#[global_allocator]
static HEAP: NoHeap = NoHeap;

unsafe impl GlobalAlloc for NoHeap {
    unsafe fn alloc(&self, _: Layout) -> *mut u8 {
        core::ptr::null_mut()
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
