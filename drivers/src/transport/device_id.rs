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

    /// The page languages, as the device spells them.
    pub fn languages(&self) -> impl Iterator<Item = &str> {
        let fields = self.0.split(';').filter_map(|field| field.split_once(':'));
        fields
            .filter(|(key, _)| {
                ["CMD", "COMMAND SET"].iter().any(|name| key.trim().eq_ignore_ascii_case(name))
            })
            .flat_map(|(_, list)| list.split(',').map(str::trim))
            .filter(|language| !language.is_empty())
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
