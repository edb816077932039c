//! A deadline scheduler: a binary heap of tasks, trait objects, a ring buffer and a median filter.
#![no_std]
#[path = "../../common.rs"]
mod common;
use common::{mix, Random};

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Timer {
    deadline: u64,
    task: usize,
}

#[derive(Default)]
struct Heap {
    timers: [Timer; 24],
    used: usize,
}

impl Heap {
    fn push(&mut self, timer: Timer) {
        let mut at = self.used;
        self.used += 1;
        while at > 0 && timer < self.timers[(at - 1) / 2] {
            self.timers[at] = self.timers[(at - 1) / 2];
            at = (at - 1) / 2;
        }
        self.timers[at] = timer;
    }

    fn pop(&mut self) -> Option<Timer> {
        self.used = self.used.checked_sub(1)?;
        self.timers.swap(0, self.used);
        let mut at = 0;
        while 2 * at + 1 < self.used {
            let child = 2 * at + 1 + usize::from(2 * at + 2 < self.used && self.timers[2 * at + 2] < self.timers[2 * at + 1]);
            if self.timers[at] <= self.timers[child] {
                break;
            }
            self.timers.swap(at, child);
            at = child;
        }
        Some(self.timers[self.used])
    }
}

trait Task {
    fn step(&mut self, input: i32) -> i32;
}

struct Controller {
    integral: i32,
    last: i32,
}

impl Task for Controller {
    fn step(&mut self, error: i32) -> i32 {
        self.integral = (self.integral + error).clamp(-5000, 5000);
        let change = error - core::mem::replace(&mut self.last, error);
        (40 * error + 3 * self.integral + 11 * change) / 100
    }
}

struct Median {
    ring: [i32; 7],
    next: usize,
}

impl Task for Median {
    fn step(&mut self, sample: i32) -> i32 {
        self.ring[self.next] = sample;
        self.next = (self.next + 1) % self.ring.len();
        let mut sorted = self.ring;
        sorted.sort_unstable();
        sorted[3]
    }
}

#[no_mangle]
pub extern "C" fn run(rounds: u32) -> u32 {
    let (mut random, mut heap, mut digest) = (Random(3), Heap::default(), 0);
    let tasks: [&mut dyn Task; 2] = [&mut Controller { integral: 0, last: 0 }, &mut Median { ring: [0; 7], next: 0 }];
    (0..20).for_each(|task| heap.push(Timer { deadline: u64::from(random.next()) << 10, task }));
    for _ in 0..rounds * 100 {
        let Some(Timer { deadline, task }) = heap.pop() else { break };
        digest = mix(digest, tasks[task % 2].step((random.next() % 2000) as i32 - 1000) as u32);
        heap.push(Timer { deadline: deadline + (u64::from(random.next()) << 10), task });
    }
    digest
}
