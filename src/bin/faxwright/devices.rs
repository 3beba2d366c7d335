//! `faxwright devices`.

use std::fmt::Display;
use std::path::PathBuf;
use std::thread;

use faxwright::station::Stop;
use faxwright::station::call::{self, FaxError};
use faxwright::station::print::{self, NetworkPrinters, PrintError, PrinterName};
use faxwright::station::scan::{self, Reach, ScanError, ScannerName};
use faxwright_drivers::sip::{self, Role, SipError};
use serde_json::{Map, Value, json};

use crate::failure::Failure;
use crate::flags::port::PortFlags;
use crate::flags::printer::LoginFlags;
use crate::flags::sip::SipFlags;
use crate::{interrupt, terminal};

/// List the modems, scanners and printers attached, by the names that the flags take
#[derive(clap::Args)]
#[command(after_help = "\
With --probe, exits with 1 if a device or SIP account that you named is not ready, or if there are
devices of some kind and none of them is.

Examples:
  faxwright devices --network
  faxwright devices --probe
  faxwright devices --probe --sip sip:5550199@sip.example.com
  faxwright devices --probe --scanner http://192.168.1.20:80/eSCL")]
pub struct Args {
    /// Ask each device whether it is ready, and say what to do if not. Nothing is dialled, scanned
    /// or printed
    #[arg(long)]
    probe: bool,

    /// Also list the scanners and printers on the network, by the names that they announce
    #[arg(long)]
    network: bool,

    /// With --probe, ask this modem instead of every serial port
    #[arg(long, value_name = "PORT", env = "FAXWRIGHT_MODEM", value_delimiter = ',')]
    modem: Vec<PathBuf>,

    /// With --probe, ask this scanner instead of those attached
    #[arg(long, value_name = "DEVICE", env = "FAXWRIGHT_SCANNER")]
    scanner: Option<ScannerName>,

    /// With --probe, ask this printer instead of those attached
    #[arg(long, value_name = "DEVICE", env = "FAXWRIGHT_PRINTER")]
    printer: Option<PrinterName>,

    /// Report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    login: LoginFlags,

    #[command(flatten)]
    port: PortFlags,

    #[command(flatten)]
    account: SipFlags,
}

/// What a ready device says of itself, or else the fault and what to do about it.
type Readiness = Result<String, (String, Option<String>)>;

fn readiness<E: Display>(
    probed: Result<impl Display, E>,
    hint: fn(&E) -> Option<String>,
) -> Readiness {
    probed.map(|report| report.to_string()).map_err(|error| (error.to_string(), hint(&error)))
}

struct Device {
    name: String,
    description: String,
    readiness: Option<Readiness>,
}

/// The devices of one kind.
struct Group {
    kind: &'static str,
    /// The hint, if they were looked for and not named.
    if_none: Option<&'static str>,
    devices: Vec<Device>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let stop = interrupt::stop_on_signal()?;
    let account = args.account.options(Role::Registered)?;
    // Each search of the network takes its two seconds, so they run side by side.
    let mut announced = None;
    let (modems, scanners) = thread::scope(|scope| {
        if args.network && args.searches("printer", args.printer.is_some()) {
            scope.spawn(|| announced = Some(print::network_printers(&stop)));
        }
        (args.modems(&stop), args.scanners(&stop))
    });
    let groups = [modems, args.accounts(account, &stop), scanners, args.printers(announced, &stop)];
    if stop.is_requested() {
        return Err(Failure::new("stopped on request").with_code("stopped"));
    }
    let failed: Vec<_> =
        groups.iter().filter(|group| group.fails()).map(|group| group.kind).collect();
    let failure = (!failed.is_empty()).then(|| {
        Failure::new(format_args!("not ready: {}", failed.join(", "))).with_code("not_ready")
    });
    if args.json {
        let lists = groups.iter().map(|group| (format!("{}s", group.kind), group.to_json()));
        terminal::say_json(&terminal::with_error(Map::from_iter(lists).into(), failure.as_ref()))?;
    } else {
        groups.iter().try_for_each(|group| group.say(args.probe))?;
    }
    failure.map_or(Ok(()), Err)
}

impl Args {
    fn modems(&self, stop: &Stop) -> Group {
        let attached = || call::modems().into_iter().map(|modem| (modem.path, modem.description));
        let probe =
            |port: &PathBuf| readiness(call::probe(&self.port.options(port), stop), FaxError::hint);
        let if_none = "plug in a Class 1 fax modem, or name its port with --modem";
        let name = |port: &PathBuf| port.display().to_string();
        self.group(("modem", if_none), &self.modem, attached, name, probe)
    }

    fn accounts(&self, account: Option<sip::Options>, stop: &Stop) -> Group {
        let describe = |options: sip::Options| Device {
            name: options.account.to_string(),
            description: String::new(),
            readiness: self.probe.then(|| readiness(sip::probe(options, stop), SipError::hint)),
        };
        let devices = account.into_iter().map(describe).collect();
        Group { kind: "account", if_none: None, devices }
    }

    fn scanners(&self, stop: &Stop) -> Group {
        let attached = || {
            let found =
                scan::scanners(if self.network { Reach::Network } else { Reach::Attached }, stop);
            found.sane_failure.iter().for_each(terminal::warn);
            found.warnings.iter().for_each(terminal::warn);
            found.scanners.into_iter().map(|scanner| (scanner.name, scanner.description))
        };
        let probe = |name: &_| readiness(scan::probe(name, stop), ScanError::hint);
        let if_none = "plug one in (older models need SANE's scanimage), try --network, or name \
                       one with --scanner http://HOST:PORT/eSCL";
        self.group(
            ("scanner", if_none),
            self.scanner.as_slice(),
            attached,
            ToString::to_string,
            probe,
        )
    }

    fn printers(&self, announced: Option<NetworkPrinters>, stop: &Stop) -> Group {
        announced.iter().flat_map(|found| &found.warnings).for_each(terminal::warn);
        let announced = announced.into_iter().flat_map(|found| found.printers);
        let attached = || {
            let all = print::printers().into_iter().chain(announced);
            all.map(|found| (found.name, found.description))
        };
        let options = self.login.options();
        let probe = |name: &_| readiness(print::probe_with(name, &options, stop), PrintError::hint);
        let if_none = "plug one in, add it to CUPS, try --network, or name one with --printer \
                       ipp://HOST:PORT/PATH";
        self.group(
            ("printer", if_none),
            self.printer.as_slice(),
            attached,
            ToString::to_string,
            probe,
        )
    }

    /// Whether to look for devices of a kind. With a SIP account no serial port need be a modem, and
    /// whoever types one is asking about that.
    fn searches(&self, kind: &str, is_named: bool) -> bool {
        let is_left_out =
            self.account.sip.as_ref().is_some_and(|sip| sip.was_typed || kind == "modem");
        !self.probe || !is_named && !is_left_out
    }

    fn group<N: Clone, Found: Iterator<Item = (N, String)>>(
        &self,
        (kind, if_none): (&'static str, &'static str),
        named: &[N],
        attached: impl FnOnce() -> Found,
        spell: impl Fn(&N) -> String,
        probe: impl Fn(&N) -> Readiness,
    ) -> Group {
        let were_named = !self.searches(kind, !named.is_empty());
        let if_none = (!were_named).then_some(if_none);
        let found: Vec<_> = match were_named {
            true => named.iter().map(|name| (name.clone(), String::new())).collect(),
            false => attached().collect(),
        };
        let describe = |(name, description)| Device {
            name: spell(&name),
            description,
            readiness: self.probe.then(|| probe(&name)),
        };
        Group { kind, if_none, devices: found.into_iter().map(describe).collect() }
    }
}

impl Group {
    fn fails(&self) -> bool {
        let is_unready = |device: &&Device| matches!(device.readiness, Some(Err(_)));
        let unready = self.devices.iter().filter(is_unready).count();
        unready > 0 && (self.if_none.is_none() || unready == self.devices.len())
    }

    fn say(&self, advises: bool) -> Result<(), Failure> {
        let detail =
            |label, text: &dyn Display| terminal::say(format_args!("{:9}{label}: {text}", ""));
        if let Some(hint) = self.if_none.filter(|_| self.devices.is_empty()) {
            terminal::say(format_args!("{:9}none found", self.kind))?;
            return if advises { detail("hint", &hint) } else { Ok(()) };
        }
        for Device { name, description, readiness } in &self.devices {
            terminal::say(format!("{:9}{name:24}  {description}", self.kind).trim_end())?;
            match readiness {
                Some(Ok(summary)) => detail("ready", &summary.trim())?,
                Some(Err((fault, hint))) => {
                    detail("not ready", fault)?;
                    hint.iter().try_for_each(|hint| detail("hint", hint))?;
                }
                None => {}
            }
        }
        Ok(())
    }

    fn to_json(&self) -> Value {
        let describe = |device: &Device| {
            let mut object = json!({ "name": device.name, "description": device.description });
            if let Some(readiness) = &device.readiness {
                let (status, hint) = readiness.clone().map_or_else(|fault| fault, |ok| (ok, None));
                object["ready"] = readiness.is_ok().into();
                (object["status"], object["hint"]) = (status.trim().into(), hint.into());
            }
            object
        };
        self.devices.iter().map(describe).collect()
    }
}
