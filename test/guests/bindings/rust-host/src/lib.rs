//! What ../../driver.c and ../../main.c do, through the Rust bindings.
#![no_std]
#![deny(warnings)]

mod mirror;

use core::ffi::{c_char, c_int};
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use mirror::{BindingsCountersCounter as Counter, BindingsCountersToken as Token, Scratch, Trap};
use mirror::{BindingsTypesColour as Colour, BindingsTypesNested as Nested, BindingsTypesPoint as Point};
use mirror::{BindingsTypesScalars as Scalars, BindingsTypesShape as Shape, BindingsTypesWide as Wide};

extern "C" {
    fn printf(format: *const c_char, ...) -> c_int;
    fn abort() -> !;
}

static COUNTERS: [AtomicU32; 32] = [const { AtomicU32::new(0) }; 32];
static MADE: AtomicUsize = AtomicUsize::new(0);
static LIVE: AtomicU32 = AtomicU32::new(0);

struct Driver;

impl mirror::Host for Driver {
    fn mirror_log(text: &str) {
        unsafe { printf(c"%.*s\n".as_ptr(), text.len(), text.as_ptr()) };
    }
    fn bindings_values_flat(value: Scalars) -> Scalars {
        value
    }
    fn bindings_values_joined<'a>(value: Shape<'a>, scratch: &mut Scratch<'a>) -> Shape<'a> {
        if let Shape::Named(name) = value { Shape::Named(scratch.copy_str(name)) } else { value }
    }
    fn bindings_values_spilled<'a>(first: u8, value: Nested<'a>, last: Shape<'a>, _: &mut Scratch<'a>) -> Nested<'a> {
        assert!(first == 7 && last == Shape::Byte(-1));
        value
    }
    fn bindings_values_floats(a: f32, b: i32, c: f64) -> f64 {
        if a < 0.0 && b < 0 { c } else { 0.0 }
    }
    fn bindings_values_narrow(value: i8) -> i8 {
        value
    }
    fn bindings_values_bare(value: Result<(), ()>) -> Result<(), ()> {
        value
    }
    fn bindings_counters_counter_new(start: u32) -> Counter {
        LIVE.fetch_add(1, Relaxed);
        let index = MADE.fetch_add(1, Relaxed);
        COUNTERS[index].store(start, Relaxed);
        Counter(index)
    }
    fn bindings_counters_counter_next(counter: Counter) -> u32 {
        COUNTERS[counter.0].fetch_add(1, Relaxed)
    }
    fn bindings_counters_counter_drop(_: Counter) {
        LIVE.fetch_sub(1, Relaxed);
    }
    fn bindings_counters_counter_merge(kept: Counter, spent: Counter) -> u32 {
        LIVE.fetch_sub(1, Relaxed);
        COUNTERS[kept.0].fetch_add(COUNTERS[spent.0].load(Relaxed), Relaxed);
        COUNTERS[kept.0].load(Relaxed)
    }
    fn bindings_counters_live() -> u32 {
        LIVE.load(Relaxed)
    }
    fn bindings_counters_token_new() -> Token {
        Token(0)
    }
    fn bindings_counters_token_drop(_: Token) {}
}

fn report<T>(outcome: Result<T, Trap>) {
    if let Err(Trap(line)) = outcome {
        unsafe { printf(c"%s".as_ptr(), line.as_ptr()) };
    }
}

fn exercise() -> Result<(), Trap> {
    use mirror::*;
    let [one, other] = &mut [[MaybeUninit::uninit(); 512]; 2];
    init()?;

    let scalars = Scalars { yes: true, small: -128, letter: '🦀', type_: Colour::Static, bits: Wide::Q | Wide::B, big: i64::MIN };
    bindings_values_flat(bindings_values_flat(scalars)?)?;

    let shapes = [
        Shape::Nothing,
        Shape::Byte(-1),
        Shape::Ratio(-1.5),
        Shape::Long(0xfedcba9876543210),
        Shape::Precise(0.1),
        Shape::Named("größe"),
        Shape::At(Point { x: 255, y: 1 << 40, z: -2 }),
    ];
    for shape in shapes {
        bindings_values_joined(bindings_values_joined(shape, one)?, other)?;
    }

    let nested = Nested {
        names: &["one", "", "three"],
        points: &[Point { x: 1, y: 2, z: 3 }, Point { x: 4, y: 5, z: -6 }],
        grid: &[&[1, 65535], &[]],
        shapes: &shapes,
        outcome: Ok(Some((9, "nine"))),
    };
    bindings_values_spilled(7, bindings_values_spilled(7, nested, shapes[1], one)?, shapes[1], other)?;
    bindings_values_floats(-1.5, -7, bindings_values_floats(-1.5, -7, 0.1)?)?;
    bindings_values_narrow(bindings_values_narrow(-100)?)?;
    let _ = bindings_values_bare(bindings_values_bare(Err(()))?)?;

    let tally = bindings_tallies_tally_new(40)?;
    bindings_tallies_tally_add(tally, 1)?;
    bindings_tallies_tally_add(tally, 1)?;
    bindings_tallies_tally_drop(tally)?;

    for count in mirror_count(one)? {
        unsafe { printf(c"%u\n".as_ptr(), *count) };
    }
    report(mirror_count(&mut one[..8]));

    for which in 0..15 {
        init()?;
        report(mirror_misuse(which));
    }
    Ok(())
}

#[no_mangle]
extern "C" fn main() -> c_int {
    report(exercise());
    0
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe { abort() }
}
