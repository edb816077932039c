// wasi:sockets. There is a network, and nothing can be done with it.
import { guestSpan, ingot_guest_string } from '../caller';
import { ingot_trap_value } from '../extern';
import { close, Kind, kindOf, open } from '../handles';
import { store8 } from '../intrinsic';

const failed: u32 = 1;
const addressFamilies: u32 = 2;

enum ErrorCode {
  NotSupported = 2,
  PermanentResolverFailure = 20,
}

function refuse(caller: usize, result: u32, code: ErrorCode): void {
  const area = guestSpan(caller, result, 8, 4);
  store8(area, failed);
  store8(area + 4, code);
}

function refuseSocket(caller: usize, family: u32, result: u32): void {
  if (family >= addressFamilies) ingot_trap_value();
  refuse(caller, result, ErrorCode.NotSupported);
}

export function wasi_sockets_instance_network_0_2__instance_network(_caller: usize): u32 {
  return open(Kind.Network);
}

export function wasi_sockets_network_0_2__resource_drop_network(_caller: usize, network: u32): void {
  close(network, Kind.Network);
}

export function wasi_sockets_tcp_create_socket_0_2__create_tcp_socket(caller: usize, family: u32, result: u32): void {
  refuseSocket(caller, family, result);
}

export function wasi_sockets_udp_create_socket_0_2__create_udp_socket(caller: usize, family: u32, result: u32): void {
  refuseSocket(caller, family, result);
}

export function wasi_sockets_ip_name_lookup_0_2__resolve_addresses(
  caller: usize,
  network: u32,
  name: u32,
  length: u32,
  result: u32,
): void {
  kindOf(network, Kind.Network);
  ingot_guest_string(caller, name, length);
  refuse(caller, result, ErrorCode.PermanentResolverFailure);
}
