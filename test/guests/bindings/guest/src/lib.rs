//! The other side of Ingot's bindings, written by wit-bindgen. It is linked with Rust's default stack of 1 MiB.
#![no_std]

extern crate alloc;

mod mirror;

use alloc::alloc::{alloc, GlobalAlloc, Layout};
use alloc::{format, string::String, vec, vec::Vec};
use mirror::test::bindings::counters::{live, Counter, Token};
use mirror::test::bindings::types::{Nested, Scalars, Shape};
use mirror::test::bindings::values as host;
use mirror::{exports, log};

struct Mirror;

/// Floats are shown by their bits, which is exact and takes far less code.
fn show(shape: &Shape) -> String {
    match shape {
        Shape::Nothing => "nothing".into(),
        Shape::Byte(value) => format!("byte {value}"),
        Shape::Ratio(value) => format!("ratio {:x}", value.to_bits()),
        Shape::Long(value) => format!("long {value:x}"),
        Shape::Precise(value) => format!("precise {:x}", value.to_bits()),
        Shape::Named(value) => format!("named {value}"),
        Shape::At(point) => format!("at {} {} {}", point.x, point.y, point.z),
    }
}

impl exports::test::bindings::values::Guest for Mirror {
    fn flat(v: Scalars) -> Scalars {
        log(&format!("{} {} {} {} {:x} {}", v.yes, v.small, v.letter, v.type_ as u8, v.bits.bits(), v.big));
        host::flat(v)
    }

    fn joined(value: Shape) -> Shape {
        log(&show(&value));
        host::joined(&value)
    }

    fn spilled(first: u8, v: Nested, last: Shape) -> Nested {
        let points: Vec<_> = v.points.iter().map(|point| show(&Shape::At(*point))).collect();
        let shapes: Vec<_> = v.shapes.iter().map(show).collect();
        let outcome = match &v.outcome {
            Ok(Some((number, text))) => format!("ok {number} {text}"),
            Ok(None) => "ok".into(),
            Err(colour) => format!("err {}", *colour as u8),
        };
        let (names, points, shapes) = (v.names.join(","), points.join(","), shapes.join(","));
        log(&format!("{first}|{names}|{points}|{:?}|{shapes}|{outcome}|{}", v.grid, show(&last)));
        host::spilled(first, &v, &last)
    }

    fn floats(a: f32, b: i32, c: f64) -> f64 {
        log(&format!("{:x} {b} {:x}", a.to_bits(), c.to_bits()));
        host::floats(a, b, c)
    }

    fn narrow(value: i8) -> i8 {
        log(&format!("{value}"));
        host::narrow(value)
    }

    fn bare(value: Result<(), ()>) -> Result<(), ()> {
        log(if value.is_ok() { "ok" } else { "err" });
        host::bare(value)
    }
}

struct Tally(core::cell::Cell<u32>);

impl exports::test::bindings::tallies::Guest for Mirror {
    type Tally = Tally;
}

impl exports::test::bindings::tallies::GuestTally for Tally {
    fn new(start: u32) -> Self {
        Self(start.into())
    }

    fn add(&self, amount: u32) {
        self.0.set(self.0.get() + amount)
    }
}

impl Drop for Tally {
    fn drop(&mut self) {
        log(&format!("total {}", self.0.get()))
    }
}

/// The imports as they really are, for calls that the bindings would never make.
mod raw {
    #[link(wasm_import_module = "$root")]
    extern "C" {
        pub fn log(pointer: u32, length: u32);
    }
    #[link(wasm_import_module = "test:bindings/values@1.2.0")]
    extern "C" {
        pub fn flat(yes: u32, small: u32, letter: u32, colour: u32, bits: u32, big: u64, result: u32);
        pub fn joined(case: u32, a: u64, b: u64, c: u32, result: u32);
        pub fn spilled(params: u32, result: u32);
    }
    #[link(wasm_import_module = "test:bindings/counters@1.2.0")]
    extern "C" {
        #[link_name = "[method]counter.next"]
        pub fn next(counter: u32) -> u32;
        #[link_name = "[static]counter.merge"]
        pub fn merge(kept: u32, spent: u32) -> u32;
    }
}

impl mirror::Guest for Mirror {
    fn count() -> Vec<u32> {
        let (a, b) = (Counter::new(10), Counter::new(200));
        let mut seen = vec![a.next(), a.next(), b.next(), live(), Counter::merge(&a, b), live()];
        drop(a);
        seen.push(live());
        seen
    }

    fn misuse(which: u32) {
        let mut words = [0u64; 16];
        let area = words.as_mut_ptr() as u32;
        let (counter, token) = (Counter::new(0), Token::new());
        let names = |pointer: u32, count: u32| unsafe {
            ((area + 4) as *mut [u32; 2]).write([pointer, count]);
            raw::spilled(area, area)
        };
        unsafe {
            match which {
                0 => raw::log(0xffff_fff0, 32),
                1 => raw::log(16, 1), // In the part of the stack that has no RAM.
                2 => raw::flat(0, 0, 0, 0, 0, 0, area + 4),
                3 => raw::spilled(0x7fff_0000, area),
                4 => names(area, 0x2000_0000),
                5 => raw::log(b"\xed\xa0\x80".as_ptr() as u32, 3),
                6 => raw::flat(0, 0, 0xd800, 0, 0, 0, area),
                7 => raw::flat(0, 0, 0, 256, 0, 0, area),
                8 => raw::joined(7, 0, 0, 0, area),
                9 => drop(raw::next(1 << 30)),
                10 => drop(raw::next(token.handle())),
                11 => drop(raw::merge(counter.handle(), counter.handle())),
                12 => {
                    let handle = counter.handle();
                    drop(counter);
                    raw::next(handle);
                }
                13 => names(vec![0u64; 100].leak().as_ptr() as u32, 100),
                _ => (0..100).for_each(|_| core::mem::forget(Token::new())),
            }
        }
    }
}

mirror::export!(Mirror with_types_in mirror);

/// Never frees: the tests make few calls.
struct Bump;

static mut HEAP: [u64; 2048] = [0; 2048];
static mut USED: usize = 0;

#[global_allocator]
static ALLOCATOR: Bump = Bump;

unsafe impl GlobalAlloc for Bump {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let start = USED;
        USED += layout.size().div_ceil(8);
        (&raw mut HEAP[USED]).sub(USED - start).cast()
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

#[no_mangle]
unsafe extern "C" fn cabi_realloc(_: *mut u8, _: usize, align: usize, size: usize) -> *mut u8 {
    alloc(Layout::from_size_align_unchecked(size.max(1), align))
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
