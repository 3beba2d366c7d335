//! What a caller who never stops runs into.

use std::time::Duration;

use crate::t30::CallError;
use crate::t30::capabilities::Dcs;
use crate::t30::timers::LONGEST_CALL;

const PAGES: usize = 1000;
const PAGE_BYTES: usize = 8 << 20;
/// Two metres at superfine resolution.
const PAGE_ROWS: u32 = 32_768;
/// Room for every speed to fail twice, and for a minute of RR.
const IDLE_COMMANDS: usize = 60;
/// A full block with every stuffed bit, and as much again of idle flags.
const BURST_BYTES: usize = 160 << 10;

fn check(within: bool, limit: &'static str) -> Result<(), CallError> {
    if within { Ok(()) } else { Err(CallError::Limit(limit)) }
}

pub(super) fn check_call(time: Duration, idle_commands: usize) -> Result<(), CallError> {
    check(time < LONGEST_CALL, "4 hours for a call")?;
    check(idle_commands <= IDLE_COMMANDS, "60 commands with no page")
}

pub(super) fn check_pages(pages: usize) -> Result<(), CallError> {
    check(pages <= PAGES, "1000 pages in a call")
}

pub(super) fn check_page_bytes(bytes: usize) -> Result<(), CallError> {
    check(bytes < PAGE_BYTES, "8 MiB for a page")
}

pub(super) fn check_page_rows(rows: u32) -> Result<(), CallError> {
    check(rows <= PAGE_ROWS, "32768 rows in a page")
}

/// The most that one carrier may bring, this far into the call.
pub(super) fn carrier_bytes(dcs: &Dcs, time: Duration) -> usize {
    let bytes = if dcs.ecm.is_some() { BURST_BYTES } else { PAGE_BYTES };
    bytes.min(dcs.speed.bytes_in(LONGEST_CALL.saturating_sub(time)))
}
