//! Who is calling, from the lines that come with a ring.

/// What the exchange says of a caller, in printable ASCII. A caller can choose it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallerId {
    /// The telephone number.
    pub number: Option<String>,
    /// The subscriber's name.
    pub name: Option<String>,
}

/// What a line of text had to do with caller ID.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Told {
    Nothing,
    Detail,
    /// The number, or that there is none.
    Number,
}

impl CallerId {
    pub(super) fn read_line(&mut self, line: &str) -> Told {
        let Some((key, value)) = line.split_once(['=', ':']) else { return Told::Nothing };
        // O and P stand for "out of area" and "private".
        let value = Some(value.trim()).filter(|value| !matches!(*value, "" | "O" | "P" | "<NONE>"));
        match key.trim().to_ascii_uppercase().as_str() {
            "NMBR" | "DDN_NMBR" | "NBR" | "CID" | "CALLERID" | "CALLER NUMBER"
            | "CALLER'S NUMBER" => self.number = value.map(String::from),
            "REASON FOR NO CALLER NUMBER" => self.number = None,
            "MESG" => {
                let Some(number) = value.and_then(number_in_hex) else { return Told::Detail };
                self.number.get_or_insert(number);
            }
            "NAME" | "CALLER NAME" => {
                self.name = value.map(String::from);
                return Told::Detail;
            }
            "DATE" | "TIME" => return Told::Detail,
            _ => return Told::Nothing,
        }
        Told::Number
    }

    /// Reads what follows `RING`: `;FROM;TO`, `FM:FROM TO:TO` or a number. A single character is
    /// the pattern of a distinctive ring.
    pub(super) fn read_ring(&mut self, rest: &str) -> Told {
        let rest = rest.strip_prefix(';').or(rest.strip_prefix("FM:")).unwrap_or(rest);
        let number: String = rest.chars().take_while(char::is_ascii_digit).collect();
        if number.len() < 2 {
            return Told::Nothing;
        }
        self.number = Some(number);
        Told::Number
    }
}

/// Rockwell's chips pass on a message that they do not know in hexadecimal. Type 3 is a number.
fn number_in_hex(message: &str) -> Option<String> {
    let byte = |at: usize| u8::from_str_radix(message.get(2 * at..2 * at + 2)?, 16).ok();
    let length = byte(1).filter(|&length| byte(0) == Some(3) && length > 0)?;
    let digit = |at| byte(2 + at).filter(u8::is_ascii_digit).map(char::from);
    (0..usize::from(length)).map(digit).collect()
}
