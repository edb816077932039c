//! A running median over a probe's readings.
#![no_std]

extern crate alloc;

mod arena;
mod smoother;

use alloc::{format, string::String, vec::Vec};
use smoother::example::pipeline::sensor::{Probe, Reading};
use smoother::exports::example::pipeline::filter::{Guest, Summary};

struct Median;

impl Guest for Median {
    fn smooth(source: &Probe, count: u32, window: u8) -> Result<Summary, String> {
        if window % 2 == 0 {
            return Err(format!("a window of {window} has no middle"));
        }
        let mut readings = source.sample(count);
        readings.retain(|reading| reading.valid);
        Ok(Summary {
            title: format!("{}: median of {window}", source.name()),
            smoothed: readings.windows(window.into()).map(median).collect(),
            rejected: count - readings.len() as u32,
        })
    }
}

fn median(window: &[Reading]) -> Reading {
    let middle = window.len() / 2;
    let mut values: Vec<i32> = window.iter().map(|reading| reading.millidegrees).collect();
    values.sort_unstable();
    Reading { millidegrees: values[middle], ..window[middle] }
}

smoother::export!(Median with_types_in smoother);

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    core::arch::wasm32::unreachable()
}
