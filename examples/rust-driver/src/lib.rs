//! The timer interface of ../c-driver, on the CMSDK timer of an MPS2 board.
#![no_std]

// `ingot bindgen --language rust` writes this module.
mod metronome;

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use metronome::{BoardTimerError, BoardTimerTicker, Host};

const CLOCK_HZ: u32 = 25_000_000;
const TIMER0_IRQ: u32 = 8;
const RUN_AND_INTERRUPT: u32 = 1 << 0 | 1 << 3;

#[repr(usize)]
enum Register {
    Control = 0x4000_0000,
    Value = 0x4000_0004,
    Reload = 0x4000_0008,
    Interrupt = 0x4000_000c,
    NvicEnable = 0xe000_e100,
}

fn write(register: Register, value: u32) {
    unsafe { (register as usize as *mut u32).write_volatile(value) }
}

static RUNNING: AtomicBool = AtomicBool::new(false);
static FIRED: AtomicU32 = AtomicU32::new(0);
static SEEN: AtomicU32 = AtomicU32::new(0);

/// The board file gives this name to interrupt 8.
#[no_mangle]
extern "C" fn TIMER0_IRQHandler() {
    write(Register::Interrupt, 1);
    FIRED.fetch_add(1, Relaxed);
}

struct Driver;

impl Host for Driver {
    fn board_timer_ticker_start(hertz: u32) -> Result<BoardTimerTicker, BoardTimerError> {
        if !(1..=10_000).contains(&hertz) {
            return Err(BoardTimerError::OutOfRange);
        }
        if RUNNING.swap(true, Relaxed) {
            return Err(BoardTimerError::Busy);
        }
        FIRED.store(0, Relaxed);
        SEEN.store(0, Relaxed);
        write(Register::Reload, CLOCK_HZ / hertz);
        write(Register::Value, CLOCK_HZ / hertz);
        write(Register::Control, RUN_AND_INTERRUPT);
        write(Register::NvicEnable, 1 << TIMER0_IRQ);
        Ok(BoardTimerTicker(0))
    }

    fn board_timer_ticker_wait(_: BoardTimerTicker) -> u32 {
        while FIRED.load(Relaxed) == SEEN.load(Relaxed) {
            unsafe { core::arch::asm!("wfi") }
        }
        SEEN.fetch_add(1, Relaxed) + 1
    }

    fn board_timer_ticker_drop(_: BoardTimerTicker) {
        write(Register::Control, 0);
        RUNNING.store(false, Relaxed);
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    extern "C" {
        fn ingot_trap(line: *const core::ffi::c_char) -> !;
    }
    unsafe { ingot_trap(c"trap: the driver panicked\n".as_ptr()) }
}
