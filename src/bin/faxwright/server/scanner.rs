//! The server's scanner. Its pages go to whoever asked, and are not kept.

use std::sync::{Mutex, TryLockError};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use faxwright::station::call::Fax;
use faxwright::station::scan::{ScanOptions, Scanner, ScannerName, Source};
use serde_json::{Value, json};

use super::access_log::Visitor;
use super::{Server, scratch};
use crate::failure::Failure;

pub struct OfficeScanner {
    pub name: ScannerName,
    pub options: ScanOptions,
    pub in_use: Mutex<()>,
}

/// Scans the glass or the feeder. The pages that came before a failure are given with its `error`.
pub fn scan(
    server: &Server,
    visitor: &Visitor,
    source: Option<Source>,
    skips_blank: bool,
) -> Result<Value, Failure> {
    let no_scanner = || Failure::new("the server has no scanner").with_code("not_configured");
    let office = server.settings.scanner.as_ref().ok_or_else(no_scanner)?;
    let _turn = match office.in_use.try_lock() {
        Err(TryLockError::WouldBlock) => {
            return Err(Failure::new("somebody else is scanning").with_code("scanner_not_ready"));
        }
        turn => turn,
    };
    server.database.transaction(|session| visitor.record(session, "scan", ""))?;
    let mut options = office.options.clone();
    options.source = source;
    let mut scanner = Scanner::open(&office.name, &options, &server.stopped)?;

    let (mut fax, mut pages, mut warnings) = (Fax::new(), Vec::new(), Vec::new());
    let take_all = scanner.pages().zip(1..).try_for_each(|(scanned, side)| {
        let scanned = scanned?;
        warnings.extend(scanned.warnings.iter().map(|warning| format!("side {side}: {warning}")));
        if scanned.looks_blank && skips_blank {
            warnings.push(format!("side {side} is blank, and is left out"));
            return Ok(());
        }
        fax.add(scanned.page)?;
        pages.push(
            json!({"looks_blank": scanned.looks_blank, "looks_cut_off": scanned.looks_cut_off}),
        );
        Ok::<_, Failure>(())
    });
    let failure = take_all.err();
    if pages.is_empty() {
        let blank = || Failure::new("every page is blank").with_code("scan_failed");
        return Err(failure.unwrap_or_else(blank));
    } else if failure.is_none() && scanner.source() != Source::Flatbed && scanner.holds_paper() {
        warnings.push("the scan has ended, but the feeder still reports paper".into());
    }
    let folder = server.scratch.folder()?;
    let tiff = scratch::read_back(fax.save_in(folder.path())?)?;
    Ok(json!({
        "tiff": STANDARD.encode(tiff),
        "pages": pages,
        "warnings": warnings,
        "error": failure.as_ref().map(|failure| &failure.message),
        "error_code": failure.as_ref().map(|failure| failure.code),
    }))
}
