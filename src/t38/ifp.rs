//! The internet facsimile protocol: which signal is on the line, and the data in it (T.38 7).

use std::fmt;

use super::per::Reader;

/// Which ASN.1 the two ends have agreed on. They number the fields differently, and a packet in one
/// mostly looks well formed in the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Of1998,
    Of2002,
}

/// A signal that has begun.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Indicator {
    NoSignal,
    Cng,
    Ced,
    V21Preamble,
    /// Only V.17 has a long training and a short one.
    Training {
        data_type: DataType,
        is_long: bool,
    },
}

/// The modulation that data travels in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataType {
    V21,
    V27ter2400,
    V27ter4800,
    V29At7200,
    V29At9600,
    V17At7200,
    V17At9600,
    V17At12000,
    V17At14400,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldType {
    HdlcData,
    HdlcSigEnd,
    HdlcFcsOk,
    HdlcFcsBad,
    HdlcFcsOkSigEnd,
    HdlcFcsBadSigEnd,
    T4NonEcmData,
    T4NonEcmSigEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field<'a> {
    pub field_type: FieldType,
    pub data: &'a [u8],
}

/// One packet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ifp<'a> {
    Indicator(Indicator),
    Data(DataType, Vec<Field<'a>>),
    /// Of V.8, V.33 or V.34, which we never agree to.
    Extension,
}

const HAS_FIELDS: u8 = 0x80;
const IS_DATA: u8 = 0x40;
const HAS_DATA: u8 = 0x80;

/// The bytes that a packet of one field adds to its data.
pub(crate) const OVERHEAD: usize = 5;

impl Syntax {
    /// The ITU ties the new syntax to version 2, but spandsp, which most far ends are made of,
    /// uses it from 1.
    pub fn of_version(version: u8) -> Self {
        if version == 0 { Self::Of1998 } else { Self::Of2002 }
    }
}

impl DataType {
    const ALL: [Self; 9] = [
        Self::V21,
        Self::V27ter2400,
        Self::V27ter4800,
        Self::V29At7200,
        Self::V29At9600,
        Self::V17At7200,
        Self::V17At9600,
        Self::V17At12000,
        Self::V17At14400,
    ];
}

impl FieldType {
    const ALL: [Self; 8] = [
        Self::HdlcData,
        Self::HdlcSigEnd,
        Self::HdlcFcsOk,
        Self::HdlcFcsBad,
        Self::HdlcFcsOkSigEnd,
        Self::HdlcFcsBadSigEnd,
        Self::T4NonEcmData,
        Self::T4NonEcmSigEnd,
    ];

    /// Whether it ends a frame or a carrier.
    pub fn is_end(self) -> bool {
        !matches!(self, Self::HdlcData | Self::T4NonEcmData)
    }
}

impl Indicator {
    fn from_number(number: u8) -> Option<Self> {
        let training = |index: u8, is_long| {
            Some(Self::Training { data_type: *DataType::ALL.get(usize::from(index))?, is_long })
        };
        match number {
            0 => Some(Self::NoSignal),
            1 => Some(Self::Cng),
            2 => Some(Self::Ced),
            3 => Some(Self::V21Preamble),
            4..8 => training(number - 3, false),
            _ => training(number / 2 + 1, number % 2 == 1),
        }
    }

    fn number(self) -> u8 {
        match self {
            Self::NoSignal => 0,
            Self::Cng => 1,
            Self::Ced => 2,
            Self::V21Preamble => 3,
            Self::Training { data_type, is_long } => match data_type as u8 {
                index @ ..5 => index + 3,
                index => (index - 1) * 2 + u8::from(is_long),
            },
        }
    }

    pub fn encode(self) -> Vec<u8> {
        vec![self.number() << 1]
    }
}

/// By the standard's names.
impl fmt::Display for Indicator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: &str = "no-signal cng ced v21-preamble v27-2400-training v27-4800-training \
            v29-7200-training v29-9600-training v17-7200-short-training v17-7200-long-training \
            v17-9600-short-training v17-9600-long-training v17-12000-short-training \
            v17-12000-long-training v17-14400-short-training v17-14400-long-training";
        f.write_str(NAMES.split(' ').nth(self.number().into()).unwrap_or_default())
    }
}

impl Field<'_> {
    /// A packet of this field alone, since not every gateway reads a second.
    pub fn encode(self, data_type: DataType, syntax: Syntax) -> Vec<u8> {
        let field = self.field_type as u8;
        let field = if syntax == Syntax::Of1998 { field << 4 } else { field << 3 };
        let head = HAS_FIELDS | IS_DATA | (data_type as u8) << 1;
        match self.data.len().checked_sub(1) {
            None => vec![head, 1, field],
            Some(length) => {
                let [high, low] = (length as u16).to_be_bytes();
                [&[head, 1, HAS_DATA | field, high, low], self.data].concat()
            }
        }
    }
}

impl<'a> Ifp<'a> {
    /// `None` if it is malformed. Zeros may follow it, as they do when FEC has rebuilt it.
    pub fn parse(bytes: &'a [u8], syntax: Syntax) -> Option<Self> {
        let mut reader = Reader::new(bytes);
        let (has_fields, is_data, is_extension) = (reader.flag()?, reader.flag()?, reader.flag()?);
        let number = reader.bits(4)?;
        if is_extension {
            return Some(Self::Extension);
        } else if !is_data {
            return Indicator::from_number(number).map(Self::Indicator);
        }
        let data_type = *DataType::ALL.get(usize::from(number))?;
        let count = if has_fields { reader.length()? } else { 0 };
        let read = |reader: &mut Reader<'a>, is_padded| {
            let mut fields = Vec::new();
            for _ in 0..count {
                fields.extend(read_field(reader, syntax)?);
                if is_padded {
                    reader.align();
                }
            }
            Some(fields)
        };
        let mut packed = reader.clone();
        let fields = match read(&mut packed, false) {
            Some(fields) if syntax == Syntax::Of1998 || packed.is_spent() => fields,
            // In the new syntax spandsp gives a whole byte to a field without data.
            _ if syntax == Syntax::Of2002 => read(&mut reader, true)?,
            _ => return None,
        };
        Some(Self::Data(data_type, fields))
    }
}

/// `Some(None)` is a field of V.8 or V.34.
fn read_field<'a>(reader: &mut Reader<'a>, syntax: Syntax) -> Option<Option<Field<'a>>> {
    let has_data = reader.flag()?;
    let is_extension = syntax == Syntax::Of2002 && reader.flag()?;
    let number = reader.bits(if is_extension { 7 } else { 3 })?;
    let data = match has_data {
        true => reader.u16().and_then(|length| reader.bytes(usize::from(length) + 1))?,
        false => &[],
    };
    let field_type = FieldType::ALL.get(usize::from(number)).filter(|_| !is_extension);
    Some(field_type.map(|&field_type| Field { field_type, data }))
}

#[cfg(test)]
mod tests {
    use super::FieldType::*;
    use super::Syntax::*;
    use super::*;

    fn fields(bytes: &[u8], syntax: Syntax) -> Vec<(FieldType, &[u8])> {
        let Some(Ifp::Data(_, fields)) = Ifp::parse(bytes, syntax) else { panic!("{bytes:02X?}") };
        fields.iter().map(|field| (field.field_type, field.data)).collect()
    }

    #[test]
    fn the_syntaxes_differ_in_the_number_of_a_field() {
        let end = Field { field_type: HdlcFcsOkSigEnd, data: &[] };
        assert_eq!(end.encode(DataType::V21, Of1998), [0xC0, 0x01, 0x40]);
        assert_eq!(end.encode(DataType::V21, Of2002), [0xC0, 0x01, 0x20]);
        let data = Field { field_type: T4NonEcmData, data: &[7, 8] };
        assert_eq!(data.encode(DataType::V17At14400, Of1998), [0xD0, 1, 0xE0, 0, 1, 7, 8]);
        assert_eq!(data.encode(DataType::V17At14400, Of2002), [0xD0, 1, 0xB0, 0, 1, 7, 8]);
    }

    #[test]
    fn reads_every_packet_that_it_writes() {
        for number in 0..16 {
            let indicator = Indicator::from_number(number).unwrap();
            assert_eq!(indicator.encode(), [number * 2]);
            assert_eq!(Ifp::parse(&[number * 2], Of1998), Some(Ifp::Indicator(indicator)));
        }
        for syntax in [Of1998, Of2002] {
            for (data_type, field_type) in DataType::ALL.into_iter().zip(FieldType::ALL.repeat(2)) {
                for data in [&[][..], &[0], &[0xA5; 300]] {
                    let field = Field { field_type, data };
                    let bytes = [field.encode(data_type, syntax), vec![0; 3]].concat();
                    assert_eq!(Ifp::parse(&bytes, syntax), Some(Ifp::Data(data_type, vec![field])));
                }
            }
        }
    }

    #[test]
    fn numbers_the_trainings_as_the_standard_does() {
        let byte = |data_type, is_long| Indicator::Training { data_type, is_long }.encode()[0] / 2;
        assert_eq!([byte(DataType::V27ter2400, true), byte(DataType::V29At9600, false)], [4, 7]);
        assert_eq!([byte(DataType::V17At7200, false), byte(DataType::V17At14400, true)], [8, 15]);
    }

    #[test]
    fn reads_fields_that_share_a_byte() {
        let ends = [(HdlcFcsOk, &[][..]), (HdlcSigEnd, &[])];
        assert_eq!(fields(&[0xC0, 2, 0x21], Of1998), ends);
        assert_eq!(fields(&[0xC0, 2, 0x10, 0x40], Of2002), ends);
        let next = [(HdlcFcsOk, &[][..]), (HdlcData, &[0xFF])];
        assert_eq!(fields(&[0xC0, 2, 0x28, 0, 0, 0xFF], Of1998), next);
        assert_eq!(fields(&[0xC0, 2, 0x14, 0, 0, 0, 0xFF], Of2002), next);
    }

    #[test]
    fn reads_fields_that_spandsp_pads_to_a_byte() {
        assert_eq!(
            fields(&[0xC0, 2, 0x10, 0x08], Of2002),
            [(HdlcFcsOk, &[][..]), (HdlcSigEnd, &[])]
        );
        let next = [(HdlcFcsOk, &[][..]), (HdlcData, &[0xFF])];
        assert_eq!(fields(&[0xC0, 2, 0x10, 0x80, 0, 0, 0xFF], Of2002), next);
    }

    #[test]
    fn passes_over_what_belongs_to_v34() {
        assert_eq!(Ifp::parse(&[0x20, 0x00], Of2002), Some(Ifp::Extension));
        assert_eq!(fields(&[0xC0, 1, 0xC0, 0x00, 0, 0, 0x31], Of2002), []);
    }

    #[test]
    fn refuses_a_packet_that_is_cut_short() {
        for syntax in [Of1998, Of2002] {
            let bytes = Field { field_type: HdlcData, data: &[1, 2] }.encode(DataType::V21, syntax);
            (0..bytes.len()).for_each(|end| assert_eq!(Ifp::parse(&bytes[..end], syntax), None));
        }
    }
}
