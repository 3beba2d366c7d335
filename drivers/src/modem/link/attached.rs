//! The serial ports at which a modem may be. None is opened to find out.

use std::fs;
use std::path::{Path, PathBuf};

/// A serial port that may have a modem on it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttachedModem {
    /// The port.
    pub path: PathBuf,
    /// The maker and model if the device gives them, or else the kind of port.
    pub description: String,
}

/// How the names of ports begin on Linux, macOS and the BSDs, the likeliest modems first.
const KINDS: [(&str, &str); 7] = [
    ("ttyACM", "USB modem"),
    ("cu.usbmodem", "USB modem"),
    ("ttyIAX", "IAX software modem"),
    ("ttyUSB", "USB serial port"),
    ("cu.usbserial", "USB serial port"),
    ("cuaU", "USB serial port"),
    ("ttyS", "serial port"),
];

/// Lists the serial ports of this machine, without opening any.
///
/// The system console is left out, since it must not be sent commands.
pub fn modems() -> Vec<AttachedModem> {
    list(Path::new("/dev"), Path::new("/sys/class/tty"))
}

fn list(devices: &Path, sysfs: &Path) -> Vec<AttachedModem> {
    let entries = fs::read_dir(devices).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.flat_map(|entry| entry.file_name().into_string()).collect();
    names.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    let consoles = attribute(&sysfs.join("console"), "active").unwrap_or_default();
    names.retain(|name| consoles.split_whitespace().all(|console| console != name));
    let mut ports = Vec::new();
    for (prefix, kind) in KINDS {
        for name in names.iter().filter(|name| name.starts_with(prefix)) {
            let facts = sysfs.join(name);
            // Linux makes a row of ttyS names whether or not there is a chip behind them.
            if attribute(&facts, "type").as_deref() != Some("0") {
                let description = usb_name(&facts).unwrap_or_else(|| kind.into());
                ports.push(AttachedModem { path: devices.join(name), description });
            }
        }
    }
    ports
}

/// A port hangs from a USB interface, directly or through one more node, and that from the device.
fn usb_name(facts: &Path) -> Option<String> {
    let node = facts.join("device").canonicalize().ok()?;
    let device = node.ancestors().take(3).find(|folder| folder.join("idVendor").exists())?;
    let product = attribute(device, "product")?;
    Some(match attribute(device, "manufacturer") {
        Some(maker) if !product.starts_with(&maker) => format!("{maker} {product}"),
        _ => product,
    })
}

fn attribute(folder: &Path, name: &str) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(folder.join(name)).ok()?).trim().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_usb_modems_and_leaves_out_the_console_and_ports_with_no_chip() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        for (path, contents) in [
            ("dev/tty1", ""),
            ("dev/ttyS0", ""),
            ("dev/ttyS1", ""),
            ("dev/ttyS2", ""),
            ("dev/ttyACM0", ""),
            ("tty/console/active", "tty0 ttyS2\n"),
            ("tty/ttyS0/type", "4\n"),
            ("tty/ttyS1/type", "0\n"),
            ("tty/ttyACM0/dev", "166:0\n"),
            ("usb/1-1/idVendor", "0572\n"),
            ("usb/1-1/manufacturer", "Conexant\n"),
            ("usb/1-1/product", "USB Modem\n"),
            ("usb/1-1/1-1:1.0/bInterfaceClass", "02\n"),
        ] {
            fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
            fs::write(root.join(path), contents).unwrap();
        }
        let interface = root.join("usb/1-1/1-1:1.0");
        std::os::unix::fs::symlink(interface, root.join("tty/ttyACM0/device")).unwrap();

        let expected = [("dev/ttyACM0", "Conexant USB Modem"), ("dev/ttyS0", "serial port")]
            .map(|(path, name)| AttachedModem { path: root.join(path), description: name.into() });
        assert_eq!(list(&root.join("dev"), &root.join("tty")), expected);
    }
}
