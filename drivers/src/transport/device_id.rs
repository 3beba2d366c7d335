//! The IEEE 1284 ID, in which a printer names itself and its languages.

/// A list such as `MFG:Acme;MDL:Laser 9;CMD:PCL,POSTSCRIPT;`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DeviceId(String);

impl DeviceId {
    /// Reads the answer to GET_DEVICE_ID.
    pub fn from_reply(reply: &[u8]) -> Self {
        // Devices disagree on the byte order of the leading length, and on whether it counts itself.
        let text = reply.get(2..).unwrap_or_default().split(|&byte| byte == 0).next();
        Self(String::from_utf8_lossy(text.unwrap_or_default()).into_owned())
    }

    /// Takes the text as IPP's `printer-device-id` has it.
    pub fn from_text(text: &str) -> Self {
        Self(text.into())
    }

    /// The page languages, as the device spells them.
    pub fn languages(&self) -> impl Iterator<Item = &str> {
        let lists = self.values(["CMD", "COMMAND SET"]);
        lists.flat_map(|list| list.split(',').map(str::trim)).filter(|word| !word.is_empty())
    }

    /// The model's name, or nothing.
    pub fn model(&self) -> &str {
        self.values(["MDL", "MODEL"]).next().unwrap_or_default()
    }

    /// Each key has a short and a long name.
    fn values(&self, names: [&'static str; 2]) -> impl Iterator<Item = &str> {
        let fields = self.0.split(';').filter_map(|field| field.split_once(':'));
        fields
            .filter(move |(key, _)| names.iter().any(|name| key.trim().eq_ignore_ascii_case(name)))
            .map(|(_, value)| value.trim())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_languages_under_either_key_whatever_the_length_says() {
        for reply in [&b"\0\x03MFG:A;CMD:PCL, PJL;"[..], b"\xff\0MFG:A; Command Set:PCL,PJL\0,X"] {
            assert_eq!(DeviceId::from_reply(reply).languages().collect::<Vec<_>>(), ["PCL", "PJL"]);
        }
        assert_eq!(DeviceId::from_reply(b"\0").languages().count(), 0);
    }
}
