//! Varints, byte stuffing and a formatted log line, over slices and iterators.
#![no_std]
#[path = "../../common.rs"]
mod common;
use common::{mix, Random};
use core::fmt::Write;

struct Buffer {
    bytes: [u8; 600],
    used: usize,
}

impl Buffer {
    fn new() -> Self {
        Buffer { bytes: [0; 600], used: 0 }
    }
    fn push(&mut self, byte: u8) {
        self.bytes[self.used] = byte;
        self.used += 1;
    }
    fn contents(&self) -> &[u8] {
        &self.bytes[..self.used]
    }
}

impl Write for Buffer {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        text.bytes().for_each(|byte| self.push(byte));
        Ok(())
    }
}

fn write_varint(out: &mut Buffer, mut value: u32) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

fn stuff(data: &[u8], out: &mut Buffer) {
    for run in data.split(|&byte| byte == 0) {
        out.push(run.len() as u8 + 1);
        run.iter().for_each(|&byte| out.push(byte));
    }
}

fn unstuff(mut data: &[u8], out: &mut Buffer) -> Option<()> {
    while let Some((&code, rest)) = data.split_first() {
        let (run, rest) = rest.split_at_checked(usize::from(code).checked_sub(1)?)?;
        run.iter().for_each(|&byte| out.push(byte));
        out.push(0);
        data = rest;
    }
    Some(())
}

#[no_mangle]
pub extern "C" fn run(rounds: u32) -> u32 {
    let mut random = Random(7);
    (0..rounds * 3).fold(0, |digest, round| {
        let (mut message, mut wire, mut received) = (Buffer::new(), Buffer::new(), Buffer::new());
        for i in 0..150 {
            write_varint(&mut message, if i % 9 == 0 { 0 } else { random.next() >> (i % 20) });
        }
        let _ = write!(message, "round {round:>4} digest {digest:#010x}");
        stuff(message.contents(), &mut wire);
        unstuff(wire.contents(), &mut received);
        let varints = received.contents().split_inclusive(|byte| byte & 0x80 == 0);
        varints.map(|bytes| bytes.iter().rev().fold(0, |value, &byte| value << 7 | u32::from(byte & 0x7f))).fold(digest, mix)
    })
}
