//! What an eSCL scanner can do, and the request that suits it.

use super::xml::Element;
use crate::scanner::{Offer, Settings, Source};

/// Best first. Grey leaves the threshold to us, which gives better text than the device's own.
const MODES: [&str; 3] = ["Grayscale8", "RGB24", "BlackAndWhite1"];
/// Best first.
const FORMATS: [&str; 5] =
    ["image/png", "image/jpeg", "application/pdf", "image/tiff", "image/bmp"];
const HUNDREDTHS_PER_INCH: u64 = 2540;
/// Lengths are in three-hundredths of an inch.
const UNITS_PER_INCH: u64 = 300;

/// A scanner's `ScannerCapabilities`.
#[derive(Debug)]
pub(super) struct Capabilities {
    pub(super) model: String,
    inputs: Vec<Input>,
    /// What the device calls normal, where it has a choice: some will not scan unless told.
    compression: Option<u32>,
    /// How many halves of the spare width lie to the left of a narrow sheet in the feeder.
    justification: u32,
}

/// One source, with the best of its profiles.
#[derive(Debug)]
struct Input {
    source: Source,
    width: Offer,
    height: Offer,
    mode: &'static str,
    format: &'static str,
    has_format_ext: bool,
    resolutions: Resolutions,
}

#[derive(Debug)]
enum Resolutions {
    Pairs(Vec<(u32, u32)>),
    Range(Offer),
}

/// The settings of one job.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Ticket {
    pub source: Source,
    pub dpi: (u32, u32),
    left: u32,
    size: (u32, u32),
    compression: Option<u32>,
    mode: &'static str,
    format: &'static str,
    has_format_ext: bool,
}

impl Capabilities {
    /// Reads the document, or says what is wrong with it.
    pub fn parse(xml: &[u8]) -> Result<Self, String> {
        let root = Element::parse(xml, "ScannerCapabilities")?;
        let input = |name, source| Input::parse(root.first(name)?, &root, source);
        // Some duplex feeders describe themselves only once.
        let turns_sheets = root.all("AdfOption").iter().any(|option| option.text() == "Duplex");
        let inputs = [
            input("PlatenInputCaps", Source::Flatbed),
            input("AdfSimplexInputCaps", Source::Feeder)
                .or_else(|| input("AdfDuplexInputCaps", Source::Feeder)),
            input("AdfDuplexInputCaps", Source::Duplex)
                .or_else(|| input("AdfSimplexInputCaps", Source::Duplex).filter(|_| turns_sheets)),
        ];
        let inputs: Vec<_> = inputs.into_iter().flatten().collect();
        if inputs.is_empty() {
            return Err("it offers no flatbed or feeder with a known colour mode and format".into());
        }
        let compression = root.first("CompressionFactorSupport").and_then(|range| {
            let allowed = range.number("Min")?..=range.number("Max")?;
            range.number("Normal").filter(|normal| allowed.contains(normal))
        });
        let justification = match root.first("Adf").map(|adf| adf.text_of("XImagePosition")) {
            Some("Center") => 1,
            Some("Right") => 2,
            _ => 0,
        };
        Ok(Self { model: root.text_of("MakeAndModel").into(), inputs, compression, justification })
    }

    /// Forgets the resolutions above `most`.
    pub(super) fn limit_dpi(&mut self, most: u32) {
        for input in &mut self.inputs {
            match &mut input.resolutions {
                Resolutions::Pairs(pairs) => pairs.retain(|&(x, y)| x.max(y) <= most),
                Resolutions::Range(Offer::Range { max, .. }) => *max = most.min(*max),
                Resolutions::Range(Offer::List(values)) => values.retain(|&dpi| dpi <= most),
            }
        }
    }

    pub(super) fn sources(&self) -> Vec<Source> {
        self.inputs.iter().map(|input| input.source).collect()
    }

    /// `None` if the scanner lacks the source.
    pub(super) fn ticket(&self, settings: Settings) -> Option<Ticket> {
        let input = self.inputs.iter().find(|input| input.source == settings.source)?;
        let fit = |offer: &Offer, length: u32| {
            let units = (u64::from(length) * UNITS_PER_INCH / HUNDREDTHS_PER_INCH) as u32;
            offer.at_least(units).unwrap_or(units)
        };
        let size = (fit(&input.width, settings.area.0), fit(&input.height, settings.area.1));
        let spare = match input.width {
            Offer::Range { max, .. } if max < u32::MAX && input.source != Source::Flatbed => {
                max.saturating_sub(size.0)
            }
            _ => 0,
        };
        Some(Ticket {
            source: input.source,
            dpi: input.resolutions.at_least(settings.dpi).unwrap_or((300, 300)),
            left: spare / 2 * self.justification,
            size,
            compression: self.compression,
            mode: input.mode,
            format: input.format,
            has_format_ext: input.has_format_ext,
        })
    }
}

impl Input {
    fn parse(input: &Element, root: &Element, source: Source) -> Option<Self> {
        // A source may only refer to profiles that are spelt out at the top of the document.
        let mut profiles = input.all("SettingProfile");
        if input.first("ColorMode").is_none() {
            profiles = root.all("SettingProfile");
        }
        // Others spread the modes and the formats over several profiles.
        profiles.push(input);
        let lists = |profile: &Element, name, value: &str| {
            profile.all(name).iter().any(|item| item.text().eq_ignore_ascii_case(value))
        };
        let (profile, mode, format) = MODES.into_iter().find_map(|mode| {
            FORMATS.into_iter().find_map(|format| {
                let profile = profiles.iter().find(|profile| {
                    lists(profile, "ColorMode", mode)
                        && (lists(profile, "DocumentFormat", format)
                            || lists(profile, "DocumentFormatExt", format))
                })?;
                Some((profile, mode, format))
            })
        })?;
        let length = |min, max| Offer::Range {
            min: input.number(min).unwrap_or(1),
            max: input.number(max).unwrap_or(u32::MAX),
            step: 1,
        };
        Some(Self {
            source,
            width: length("MinWidth", "MaxWidth"),
            height: length("MinHeight", "MaxHeight"),
            mode,
            format,
            has_format_ext: profile.first("DocumentFormatExt").is_some(),
            resolutions: Resolutions::parse(profile),
        })
    }
}

impl Resolutions {
    fn parse(profile: &Element) -> Self {
        // Some name a range's two axes as they do those of a pair.
        let axis = |name: &str| {
            let range = (profile.first(&format!("{name}Range")))
                .or_else(|| profile.first("ResolutionRange")?.first(name))?;
            Some((range.number("Min")?, range.number("Max")?, range.number("Step").unwrap_or(1)))
        };
        let pair =
            |pair: &Element| Some((pair.number("XResolution")?, pair.number("YResolution")?));
        let pairs: Vec<_> =
            profile.all("DiscreteResolution").into_iter().filter_map(pair).collect();
        match axis("XResolution").filter(|_| pairs.is_empty()) {
            Some((min, max, step)) => {
                let (least, most, _) = axis("YResolution").unwrap_or((min, max, step));
                Self::Range(Offer::Range { min: min.max(least), max: max.min(most), step })
            }
            None => Self::Pairs(pairs),
        }
    }

    fn at_least(&self, wanted: u32) -> Option<(u32, u32)> {
        match self {
            Self::Range(range) => range.at_least(wanted).map(|dpi| (dpi, dpi)),
            Self::Pairs(pairs) => {
                let coarser = |&(x, y): &(u32, u32)| x.min(y);
                let dpi = Offer::List(pairs.iter().map(coarser).collect()).at_least(wanted)?;
                pairs.iter().copied().filter(|pair| coarser(pair) == dpi).min()
            }
        }
    }
}

impl Ticket {
    /// In hundredths of a millimetre.
    pub fn area(&self) -> (u32, u32) {
        let length = |units| (u64::from(units) * HUNDREDTHS_PER_INCH / UNITS_PER_INCH) as u32;
        (length(self.size.0), length(self.size.1))
    }

    /// The `ScanSettings` document. It holds none of the device's or the user's text.
    pub fn to_xml(&self) -> String {
        let Self { dpi: (x, y), left, size: (width, height), mode, format, .. } = self;
        let (source, sides) = match self.source {
            Source::Flatbed => ("Platen", ""),
            Source::Feeder => ("Feeder", "<scan:Duplex>false</scan:Duplex>"),
            Source::Duplex => ("Feeder", "<scan:Duplex>true</scan:Duplex>"),
        };
        let format_ext = match self.has_format_ext {
            true => format!("<scan:DocumentFormatExt>{format}</scan:DocumentFormatExt>"),
            false => String::new(),
        };
        let compression = self.compression.map_or(String::new(), |factor| {
            format!("<scan:CompressionFactor>{factor}</scan:CompressionFactor>")
        });
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\
             <scan:ScanSettings xmlns:pwg=\"http://www.pwg.org/schemas/2010/12/sm\" \
             xmlns:scan=\"http://schemas.hp.com/imaging/escl/2011/05/03\">\
             <pwg:Version>2.0</pwg:Version>\
             <pwg:ScanRegions><pwg:ScanRegion>\
             <pwg:ContentRegionUnits>escl:ThreeHundredthsOfInches</pwg:ContentRegionUnits>\
             <pwg:XOffset>{left}</pwg:XOffset><pwg:YOffset>0</pwg:YOffset>\
             <pwg:Width>{width}</pwg:Width><pwg:Height>{height}</pwg:Height>\
             </pwg:ScanRegion></pwg:ScanRegions>\
             <pwg:InputSource>{source}</pwg:InputSource>{compression}\
             <scan:ColorMode>{mode}</scan:ColorMode>\
             <pwg:DocumentFormat>{format}</pwg:DocumentFormat>{format_ext}\
             <scan:XResolution>{x}</scan:XResolution><scan:YResolution>{y}</scan:YResolution>\
             {sides}</scan:ScanSettings>"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FEEDER_ONLY: &str = "\u{feff}<?xml version='1.0'?><e:ScannerCapabilities>
        <p:MakeAndModel>Smith &amp; Co</p:MakeAndModel>
        <e:SettingProfiles><e:SettingProfile name='all'>
          <e:ColorMode>BlackAndWhite1</e:ColorMode><e:ColorMode> RGB24 </e:ColorMode>
          <e:DocumentFormatExt>application/pdf</e:DocumentFormatExt>
          <e:XResolutionRange><e:Min>75</e:Min><e:Max>600</e:Max><e:Step>75</e:Step>
          </e:XResolutionRange>
        </e:SettingProfile></e:SettingProfiles>
        <e:Adf><e:AdfSimplexInputCaps><e:MaxWidth>2500</e:MaxWidth><e:SettingProfile ref='all'/>
        </e:AdfSimplexInputCaps><e:AdfOption>Duplex</e:AdfOption></e:Adf></e:ScannerCapabilities>";

    fn settings(source: Source) -> Settings {
        Settings { source, dpi: 200, area: (21_590, 27_940) }
    }

    #[test]
    fn makes_do_with_a_shared_profile_a_range_and_a_narrow_feeder() {
        let capabilities = Capabilities::parse(FEEDER_ONLY.as_bytes()).unwrap();
        assert_eq!(capabilities.model, "Smith & Co");
        assert_eq!(capabilities.ticket(settings(Source::Flatbed)), None);
        let expected = Ticket {
            source: Source::Duplex,
            dpi: (225, 225),
            left: 0,
            size: (2500, 3300),
            compression: None,
            mode: "RGB24",
            format: "application/pdf",
            has_format_ext: true,
        };
        assert_eq!(capabilities.ticket(settings(Source::Duplex)), Some(expected));
    }

    #[test]
    fn asks_for_the_middle_of_a_wide_feeder_a_listed_resolution_and_normal_compression() {
        let xml = b"<ScannerCapabilities><Adf><AdfSimplexInputCaps><MaxWidth>3508</MaxWidth>
            <SettingProfile><ColorMode>Grayscale8</ColorMode></SettingProfile>
            <SettingProfile><DocumentFormat>image/jpeg</DocumentFormat>
            <XResolutionRange><Min>50</Min><Max>600</Max></XResolutionRange>
            <DiscreteResolution><XResolution>300</XResolution><YResolution>300</YResolution>
            </DiscreteResolution></SettingProfile></AdfSimplexInputCaps>
            <Justification><XImagePosition>Center</XImagePosition></Justification></Adf>
            <CompressionFactorSupport><Min>1</Min><Max>5</Max><Normal>3</Normal>
            </CompressionFactorSupport></ScannerCapabilities>";
        let ticket = Capabilities::parse(xml).unwrap().ticket(settings(Source::Feeder)).unwrap();
        let sent = Element::parse(ticket.to_xml().as_bytes(), "ScanSettings").unwrap();
        let names = ["XOffset", "Width", "XResolution", "CompressionFactor"];
        assert_eq!(names.map(|name| sent.number(name)), [479, 2550, 300, 3].map(Some));
    }

    #[test]
    fn prefers_square_pixels() {
        let pairs = Resolutions::Pairs(vec![(200, 100), (200, 400), (200, 200), (400, 400)]);
        assert_eq!(pairs.at_least(200), Some((200, 200)));
        assert_eq!(pairs.at_least(391), Some((400, 400)));
    }

    #[test]
    fn refuses_a_document_that_is_cut_anywhere_or_nested_without_end() {
        for cut in 0..FEEDER_ONLY.len() {
            assert!(Capabilities::parse(&FEEDER_ONLY.as_bytes()[..cut]).is_err());
        }
        assert!(Capabilities::parse("<a>".repeat(100_000).as_bytes()).is_err());
    }
}
