//! PDF's blend modes (ISO 32000-2, 11.3.5), on components from 0 to 1.

use hayro_interpret::BlendMode;

type Rgb = [f32; 3];

/// The colour that `source` makes on an opaque `backdrop`.
pub(super) fn blend(mode: BlendMode, backdrop: Rgb, source: Rgb) -> Rgb {
    let each = |mix: fn(f32, f32) -> f32| [0, 1, 2].map(|at| mix(backdrop[at], source[at]));
    match mode {
        BlendMode::Normal => source,
        BlendMode::Multiply => each(|b, s| b * s),
        BlendMode::Screen => each(screen),
        BlendMode::Overlay => each(|b, s| hard_light(s, b)),
        BlendMode::Darken => each(f32::min),
        BlendMode::Lighten => each(f32::max),
        BlendMode::ColorDodge => each(dodge),
        BlendMode::ColorBurn => each(|b, s| 1.0 - dodge(1.0 - b, 1.0 - s)),
        BlendMode::HardLight => each(hard_light),
        BlendMode::SoftLight => each(soft_light),
        BlendMode::Difference => each(|b, s| (b - s).abs()),
        BlendMode::Exclusion => each(|b, s| b + s - 2.0 * b * s),
        BlendMode::Hue => with_luminosity(with_saturation(source, backdrop), backdrop),
        BlendMode::Saturation => with_luminosity(with_saturation(backdrop, source), backdrop),
        BlendMode::Color => with_luminosity(source, backdrop),
        BlendMode::Luminosity => with_luminosity(backdrop, source),
    }
}

fn screen(b: f32, s: f32) -> f32 {
    b + s - b * s
}

fn dodge(b: f32, s: f32) -> f32 {
    if b == 0.0 { 0.0 } else { (b / (1.0 - s)).min(1.0) }
}

fn hard_light(b: f32, s: f32) -> f32 {
    if s <= 0.5 { b * 2.0 * s } else { screen(b, 2.0 * s - 1.0) }
}

fn soft_light(b: f32, s: f32) -> f32 {
    let lifted = if b <= 0.25 { ((16.0 * b - 12.0) * b + 4.0) * b } else { b.sqrt() };
    b + (2.0 * s - 1.0) * if s <= 0.5 { b * (1.0 - b) } else { lifted - b }
}

fn luminosity([red, green, blue]: Rgb) -> f32 {
    0.3 * red + 0.59 * green + 0.11 * blue
}

fn extremes([red, green, blue]: Rgb) -> (f32, f32) {
    (red.min(green).min(blue), red.max(green).max(blue))
}

fn with_luminosity(colour: Rgb, model: Rgb) -> Rgb {
    let wanted = luminosity(model);
    let shifted = colour.map(|part| part + wanted - luminosity(colour));
    let kept = match extremes(shifted) {
        (least, _) if least < 0.0 => wanted / (wanted - least),
        (_, most) if most > 1.0 => (1.0 - wanted) / (most - wanted),
        _ => 1.0,
    };
    shifted.map(|part| wanted + (part - wanted) * kept)
}

fn with_saturation(colour: Rgb, model: Rgb) -> Rgb {
    let ((least, most), (low, high)) = (extremes(colour), extremes(model));
    colour
        .map(|part| if most > least { (part - least) * (high - low) / (most - least) } else { 0.0 })
}
