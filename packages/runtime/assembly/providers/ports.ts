// Peripherals that a board file describes by their registers: a UART and a random number generator, both polled.
import {
  random_data,
  random_mask,
  random_ready,
  random_status,
  receive_data,
  receive_mask,
  receive_ready,
  receive_status,
  transmit_data,
  transmit_mask,
  transmit_ready,
  transmit_status,
} from '../board';
import { load8, load32_aligned, store8, store32_aligned } from '../intrinsic';

export function uart_write(bytes: usize, length: u32, _isError: bool): void {
  for (let i: u32 = 0; i < length; i++) {
    while ((load32_aligned(transmit_status()) & transmit_mask()) !== transmit_ready());
    store32_aligned(transmit_data(), load8(bytes + i));
  }
}

export function uart_read(bytes: usize, length: u32): i32 {
  let count: u32 = 0;
  while (count < length && (load32_aligned(receive_status()) & receive_mask()) === receive_ready()) {
    store8(bytes + count++, load32_aligned(receive_data()));
  }
  return count;
}

/** Takes one byte from each reading, so that the register's width does not matter. */
export function generator_random(bytes: usize, length: u32): void {
  for (let i: u32 = 0; i < length; i++) {
    while ((load32_aligned(random_status()) & random_mask()) !== random_ready());
    store8(bytes + i, load32_aligned(random_data()));
  }
}
