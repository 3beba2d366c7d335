//! What the codec's fuzz targets share.

#[path = "../../tests/support/hayro.rs"]
mod hayro;

use faxwright::codec::*;

/// Larger pages are decoded but not coded again, which would only slow the search.
pub const SMALL_PAGE: usize = 1 << 15;

/// Decodes anything, whole and in pieces. Whatever page comes out is coded again, and both we and
/// `hayro-ccitt` must read that valid stream as the same page.
pub fn rows(coding: Coding, data: &[u8]) {
    let Some((&[flags, high, low, height], stream)) = data.split_first_chunk() else { return };
    let width =
        u32::from(u16::from_be_bytes([high, low]) >> [10, 8, 4, 0][usize::from(flags >> 6)]);
    let mut options = DecodeOptions::new(coding, width);
    options.height = (height > 0).then_some(height.into());
    options.bit_order = [BitOrder::MsbFirst, BitOrder::LsbFirst][usize::from(flags & 1)];
    options.eols = [Eols::Present, Eols::Absent][usize::from(flags >> 1 & 1)];
    options.alignment =
        [Alignment::None, Alignment::Byte, Alignment::Word][usize::from(flags >> 2 & 3) % 3];
    options.repair = flags >> 4 & 3 == 3;

    let whole = decode(stream, &options);
    let in_pieces = Decoder::new(&options).and_then(|mut decoder| {
        stream
            .chunks(1 + usize::from(flags >> 4 & 3) * 5)
            .try_for_each(|piece| decoder.push(piece))?;
        decoder.finish()
    });
    assert_eq!(whole, in_pieces);

    let Ok(Decoded { page, damage, consumed, .. }) = whole else { return };
    assert!(consumed <= stream.len());
    assert!(damage.spans().iter().all(|span| span.end <= page.height()));
    assert!(options.height.is_none_or(|height| height == page.height()));
    if page.data().len() < SMALL_PAGE {
        let valid = encode(&page, &EncodeOptions::new(coding));
        let ours = decode(&valid, &DecodeOptions::new(coding, width)).unwrap();
        assert!(ours.damage.is_empty());
        assert_eq!(ours.page, page);
        assert_eq!(hayro::decode(&valid, coding, width, page.height()).unwrap(), page.data());
    }
}
