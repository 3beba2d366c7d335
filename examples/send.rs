//! Sends documents as a fax: `cargo run --example send -- /dev/ttyACM0 555-0100 letter.pdf`.

use std::error::Error;
use std::path::PathBuf;

use faxwright::station::Stop;
use faxwright::station::call::{CallEvent, Fax, ModemOptions, SendEvent, SendOptions, send};
use faxwright::station::documents::{ComposeOptions, Header, Pages, ReadOptions};
use faxwright::station::number::DialPlan;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let (Some(port), Some(number)) = (arguments.next(), arguments.next()) else {
        return Err("usage: send PORT NUMBER FILE...".into());
    };
    let number = DialPlan::default().dial_string(&number.to_string_lossy())?;
    let files: Vec<PathBuf> = arguments.map(PathBuf::from).collect();

    let mut fax = Fax::new();
    for page in Pages::for_fax(&files, &ReadOptions::default(), &ComposeOptions::default())? {
        fax.add(page?.page)?;
    }
    fax.set_header(Header::now());

    let mut options = SendOptions::new(vec![ModemOptions::new(port)]);
    options.retries = 2;
    let sent = send(&mut fax, &number, &options, &Stop::default(), &mut |event| {
        if let SendEvent::Call(CallEvent::PageConfirmed { index, .. }) = event {
            eprintln!("page {} confirmed", index + 1);
        }
    });
    sent.result?;
    println!("sent, in {:.0?}", sent.report.duration);
    Ok(())
}
