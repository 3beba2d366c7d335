//! Paints images: black and white ones as bits, and the others as pictures.

use hayro_interpret::Image;
use hayro_interpret::kurbo::{Affine, Point, Rect};

use super::drawing::{Brush, Drawing, is_upright};
use super::patterns::centre;
use super::samples::{Kind, Samples};
use crate::compose::error::ComposeError;
use crate::compose::fit::SQUARE;
use crate::compose::picture::check_room;
use crate::compose::prepare::resize;
use crate::compose::raster::scan::{self, Fit};
use crate::compose::raster::{Area, Effect, Group, Mask, Pixel, Rgba, Role};
use crate::compose::rescale::rescale;
use crate::compose::threshold;
use crate::page::GreyPage;
use crate::{Colour, Page};

const UNIT: Rect = Rect::new(0.0, 0.0, 1.0, 1.0);
/// The darkest grey that the paper of a black and white image has.
const PAPER: u8 = 216;
/// An image of up to so many pixels on a side may be a letter, which must stand at its exact place.
const LETTER: u32 = 100;
/// An image that is enlarged more than this keeps its square pixels, unless it asks otherwise.
const BLOCKY: u32 = 4;
/// And so does one that would have more pixels than this, most of them off the page.
const MAX_ENLARGED: u64 = 32 << 20;

/// Where an image goes.
#[derive(Clone, Copy)]
struct Frame {
    /// From a square of side 1, with the first row at the top.
    to_pixels: Affine,
}

impl Frame {
    /// How many pixels its rows are long, and its columns.
    fn size(self) -> (u32, u32) {
        let [a, b, c, d, ..] = self.to_pixels.as_coeffs();
        ((a.hypot(b).round() as u32).max(1), (c.hypot(d).round() as u32).max(1))
    }

    fn bounds(self) -> Rect {
        self.to_pixels.transform_rect_bbox(UNIT)
    }

    /// On whole pixels if it is upright, and on just as many as the image has if that is near.
    fn snapped(self, own: &GreyPage) -> Self {
        if !is_upright(self.to_pixels) {
            return self;
        }
        let [a, b, c, d, ..] = self.to_pixels.as_coeffs();
        let (bounds, is_turned) = (self.bounds(), a.abs() < b.abs());
        let mut area = scan::rectangle(bounds, Fit::Exact);
        let (width, height) =
            if is_turned { (own.height, own.width) } else { (own.width, own.height) };
        let is_near = |length: f64, own: u32| own > LETTER && (length - f64::from(own)).abs() < 1.0;
        if is_near(bounds.width(), width) && is_near(bounds.height(), height) {
            area = Area::of_size(width, height).moved((area.left, area.top));
        }
        let [a, b, c, d] = if is_turned {
            [0.0, b.signum(), c.signum(), 0.0]
        } else {
            [a.signum(), 0.0, 0.0, d.signum()]
        };
        let turn = Affine::new([a, b, c, d, 0.5, 0.5]) * Affine::translate((-0.5, -0.5));
        Self { to_pixels: Affine::map_unit_square(area.rect()) * turn }
    }

    /// A function that gives the image's pixel at a place on the page, if it has one there.
    fn finder(self, width: u32, height: u32) -> impl Fn(Point) -> Option<(u32, u32)> {
        let size = Rect::new(0.0, 0.0, width.into(), height.into());
        let to_image = Affine::map_unit_square(size) * self.to_pixels.inverse();
        move |point| {
            Some(to_image * point)
                .filter(|&at| size.contains(at))
                .map(|at| (at.x as u32, at.y as u32))
        }
    }

    fn shape(self, within: Area) -> Mask {
        let (area, find) =
            (Area::around(self.bounds().inset(-0.01)).intersect(within), self.finder(1, 1));
        if is_upright(self.to_pixels) {
            Mask::full(area)
        } else {
            Mask::from_fn(area, |x, y| find(centre(x, y)).is_some())
        }
    }

    /// The size to bring an image to, before its pixels are looked up.
    fn wanted(self, own: &GreyPage, is_smooth: bool) -> (u32, u32) {
        let (width, height) = self.size();
        let is_huge = u64::from(width) * u64::from(height) > MAX_ENLARGED;
        let side = |wanted: u32, own: u32| {
            if wanted > own && (is_huge || (!is_smooth && wanted / BLOCKY >= own)) {
                own
            } else {
                wanted
            }
        };
        (side(width, own.width), side(height, own.height))
    }
}

impl<'a> Drawing<'_, 'a> {
    pub(super) fn paint_image(&mut self, image: &Image<'a, '_>, transform: Affine, effect: Effect) {
        let frame = Frame {
            to_pixels: transform
                * Affine::scale_non_uniform(image.width().into(), image.height().into()),
        };
        let is_visible =
            !Area::around(frame.bounds().inset(0.5)).intersect(self.painter.visible()).is_empty();
        if is_visible && frame.to_pixels.inverse().is_finite() {
            let painted = check_room(image.width(), image.height(), 1).and_then(|_| {
                let Some(samples) = Samples::decode(image, frame.size(), &mut self.findings) else {
                    return Ok(());
                };
                let to_pixels = frame.to_pixels * Affine::scale_non_uniform(1.0, samples.extent);
                self.paint_samples(samples, Frame { to_pixels }, effect)
            });
            painted.unwrap_or_else(|error| self.findings.damage(error));
        }
    }

    fn paint_samples(
        &mut self,
        samples: Samples<'a>,
        exact: Frame,
        effect: Effect,
    ) -> Result<(), ComposeError> {
        let (frame, visible) = (exact.snapped(&samples.grey), self.painter.visible());
        let levels = matches!(samples.kind, Kind::Opaque).then(|| samples.two_levels()).flatten();
        match (&samples.kind, levels) {
            (Kind::Stencil(paint), _) => {
                let shape = bits(&samples.grey, 128, Colour::White, exact, visible)?;
                let brush = Brush { paint, effect, is_stroke: false };
                let is_dark = brush.colour().is_some_and(Rgba::is_dark);
                let is_print =
                    (is_dark || frame.size().1 < LETTER) && samples.grey.pixels.contains(&0);
                self.paint(
                    &shape,
                    (0, 0),
                    if is_print { Role::Print } else { Role::Ground },
                    &brush,
                );
            }
            // Programs draw rules and fills by stretching one pixel.
            (_, Some((dark, light))) if dark == light => {
                self.painter.paint(
                    &frame.shape(visible),
                    (0, 0),
                    Rgba::grey(dark),
                    Role::Ground,
                    &effect,
                );
            }
            (_, Some((dark, light @ PAPER..))) if Rgba::grey(dark).is_dark() => {
                let ink = bits(&samples.grey, light, Colour::Black, exact, visible)?;
                self.painter.clip_to_area(Area::around(frame.bounds()));
                self.painter.begin_group(Group::default(), effect);
                self.painter.paint(
                    &frame.shape(visible),
                    (0, 0),
                    Rgba::grey(light),
                    Role::Ground,
                    &Effect::NONE,
                );
                self.painter.paint(&ink, (0, 0), Rgba::grey(dark), Role::Print, &Effect::NONE);
                self.painter.end_group();
                self.painter.unclip();
            }
            _ => {
                let sampler = |own: GreyPage| {
                    let size = frame.wanted(&own, samples.is_smooth);
                    let fitted =
                        if size == (own.width, own.height) { own } else { resize(&own, size)? };
                    let find = frame.finder(fitted.width, fitted.height);
                    let level = move |(x, y): (u32, u32)| {
                        fitted.pixels.get(y as usize * fitted.width as usize + x as usize).copied()
                    };
                    Ok::<_, ComposeError>(move |x, y| find(centre(x, y)).and_then(&level))
                };
                let grey = sampler(samples.grey)?;
                let alpha = if let Kind::Translucent { alpha } = samples.kind {
                    Some(sampler(alpha)?)
                } else {
                    None
                };
                let shape = frame.shape(visible);
                self.painter.add_picture(shape.area());
                self.painter.paint_with(&shape, &effect, |x, y| {
                    let alpha = alpha.as_ref().map_or(u8::MAX, |alpha| alpha(x, y).unwrap_or(0));
                    grey(x, y).map_or(Pixel::CLEAR, |level| {
                        Pixel::of_picture(Rgba([level, level, level, alpha]))
                    })
                });
            }
        }
        Ok(())
    }
}

/// The pixels of the page on which an image has this colour, once all below `level` is black.
fn bits(
    grey: &GreyPage,
    level: u8,
    colour: Colour,
    exact: Frame,
    within: Area,
) -> Result<Mask, ComposeError> {
    let mut page =
        Page::from_packed(grey.width, grey.height, SQUARE, threshold::fixed(grey, level))?;
    if colour == Colour::White {
        page.invert();
    }
    let is_black = |page: &Page, at: Option<(u32, u32)>| {
        at.is_some_and(|(x, y)| page.pixel(x, y) == Colour::Black)
    };
    let (width, height) = exact.size();
    if width.max(height) <= LETTER
        && width.min(height) > 2
        && width * 3 < grey.width * 2
        && grey.width < 8 * width
    {
        let find = exact.finder(grey.width, grey.height);
        let part = |at: i32, quarter: i32| f64::from(at) + (f64::from(quarter) + 0.5) / 4.0;
        return Ok(Mask::from_fn(Area::around(exact.bounds()).intersect(within), |x, y| {
            (0..16)
                .filter(|at| is_black(&page, find(Point::new(part(x, at % 4), part(y, at / 4)))))
                .count()
                > 5
        }));
    }
    let frame = exact.snapped(grey);
    let (width, height) = frame.wanted(grey, true);
    if (width, height) != (grey.width, grey.height) {
        page = rescale(&page, width, height, SQUARE)?;
    }
    let ([a, _, _, d, left, top], area) =
        (frame.to_pixels.as_coeffs(), Area::around(frame.bounds()));
    Ok(if (a, d) == (width.into(), height.into()) && is_upright(frame.to_pixels) {
        Mask::from_packed(width, height, page.data()).moved((left as i32, top as i32), within)
    } else {
        let find = frame.finder(width, height);
        Mask::from_fn(area.intersect(within), |x, y| is_black(&page, find(centre(x, y))))
    })
}
