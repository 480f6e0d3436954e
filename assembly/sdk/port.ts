// A kernel's view of the ABI. Every address is a constant, so a board's compiler drops the bounds checks.
import { INPUTS_AT, OUTPUTS_AT, REQUEST_AT, REQUEST_FINISH } from "./abi";

function padded<T>(): i32 {
  return (offsetof<T>() + 3) & ~3;
}

/** This frame's ADC code on a channel. */
export function input(channel: i32): i32 {
  return load<i32>(channel << 2, INPUTS_AT);
}

/** Proposes a duty in timer counts, or a DAC code. It holds for one frame: an output left alone is 0. */
export function propose(output: i32, value: i32): void {
  store<i32>(output << 2, value, OUTPUTS_AT);
}

/** One of the rows that follow a block of parameters or telemetry, such as one for each channel. */
export function rowOf<Block, Row>(block: Block, index: i32): Row {
  return changetype<Row>(changetype<usize>(block) + padded<Block>() + index * padded<Row>());
}

/** Sends the telemetry as it stands at the end of this step. */
export function publish<Block>(): void {
  store<u16>(REQUEST_AT, padded<Block>());
}

/** As `publish`, with the first `rows` rows. */
export function publishRows<Block, Row>(rows: i32): void {
  store<u16>(REQUEST_AT, padded<Block>() + rows * padded<Row>());
}

/** Has the supervisor shut the rig down with no fault. Call it after any `publish`. */
export function finish(): void {
  store<u16>(REQUEST_AT, load<u16>(REQUEST_AT) | REQUEST_FINISH);
}

/** Has the supervisor shut the rig down and report `code`, from 1 to 65535. Any other is reported as 65535. */
export function fail(code: i32): void {
  // A 0 here would mean that nothing is wrong.
  store<u16>(REQUEST_AT + 2, <u32>(code - 1) < 0xffff ? code : 0xffff);
}
