// State machines over global variables, as code generators write them: a lift, its door, and a serial protocol.
#include "common.h"

enum { idle, rising, falling, arriving, waiting, faulted };
enum { closed, opening, open, closing };

uint8_t lift, door, floor_now, floor_wanted, overload, blocked, motor_up, motor_down, brake, lamp, alarm_on, calls[8];
uint16_t position, door_position, wait_timer, fault_timer;
int32_t trips, reopenings, faults;
uint8_t link_state, frame[8], frame_length, frame_used, frame_sum;

void step_door(void) {
  switch (door) {
    case closed:
      if (lift == waiting && wait_timer > 10) door = opening, lamp = 1;
      break;
    case opening:
      if (++door_position >= 4) door = open;
      break;
    case open:
      if (wait_timer == 0 && !blocked && !overload) door = closing;
      alarm_on = overload && wait_timer == 0;
      break;
    case closing:
      if (blocked) door = opening, reopenings++;
      else if (door_position == 0 || --door_position == 0) door = closed, lamp = 0;
  }
}

void step_lift(void) {
  if (wait_timer) wait_timer--;
  if ((motor_up || motor_down) && (door != closed || brake)) lift = faulted, fault_timer = 9, faults++;
  switch (lift) {
    case idle:
      for (int i = 0; i < 8 && lift == idle; i++)
        if (calls[i]) floor_wanted = i, lift = i > floor_now ? rising : i < floor_now ? falling : arriving;
      brake = lift == idle;
      break;
    case rising:
    case falling:
      motor_up = lift == rising, motor_down = lift == falling;
      position += motor_up - motor_down;
      if (position % 6 == 0) floor_now = position / 6;
      if (position % 6 == 0 && (floor_now == floor_wanted || calls[floor_now & 7])) lift = arriving;
      break;
    case arriving:
      motor_up = motor_down = 0, brake = 1, calls[floor_now & 7] = 0, wait_timer = 14, trips++, lift = waiting;
      break;
    case waiting:
      if (wait_timer == 0 && door == closed) lift = idle;
      break;
    default:
      motor_up = motor_down = 0, brake = alarm_on = 1;
      if (--fault_timer == 0) lift = idle, alarm_on = 0;
  }
}

void receive(uint8_t byte) {
  if (link_state == 0) {
    if ((byte & 0xc0) == 0x40) link_state = 1;
  } else if (link_state == 1) {
    frame_length = (byte & 3) + 1, frame_used = frame_sum = 0, link_state = 2;
  } else if (frame_used < frame_length) {
    frame[frame_used++] = byte, frame_sum += byte;
  } else {
    if ((frame_sum ^ byte) & 1) calls[frame[0] & 7] = 1;
    else overload = frame[0] > 240;
    link_state = 0;
  }
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  for (uint32_t tick = 0; tick < rounds * 600; tick++) {
    uint32_t noise = next_random();
    receive(noise);
    blocked = (noise >> 8 & 31) == 0;
    step_lift();
    step_door();
    digest = mix(digest, position + lamp + alarm_on);
  }
  return mix(mix(digest, trips), reopenings + faults);
}
