//! The values of flags, parsed from text.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, Command};
use halfway::Look;
use halfway::glam::DVec3;
use halfway::scene::{Background, Color, Filter, Gamma, ImageSettings, Shading, hex_of_bytes};

/// `WxH`, or the side of a square.
pub fn size(text: &str) -> Result<(u32, u32), String> {
    let limit = ImageSettings::MAX_SIDE;
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=limit).contains(side));
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    let sides = side(width).zip(side(height));
    sides.ok_or_else(|| format!("give a width and a height from 1 to {limit}, such as 1920x1080"))
}

pub fn samples(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|samples| matches!(samples, 1 | 4 | 8)).ok_or("give 1, 4 or 8")
}

pub fn azimuth(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|degrees: &f64| degrees.is_finite()).ok_or("give an angle in degrees")
}

pub fn elevation(text: &str) -> Result<f64, &'static str> {
    azimuth(text).ok().filter(|degrees| degrees.abs() <= 90.0).ok_or("give -90 to 90 degrees")
}

pub fn crease_angle(text: &str) -> Result<f32, &'static str> {
    amount(text).filter(|&degrees| degrees <= 180.0).ok_or("give 0 to 180 degrees")
}

pub fn shininess(text: &str) -> Result<f32, &'static str> {
    amount(text).ok_or("a shininess is a number from 0 up")
}

pub fn factor(text: &str) -> Result<f32, &'static str> {
    amount(text).ok_or("give a factor from 0 up")
}

pub fn softness(text: &str) -> Result<f32, &'static str> {
    amount(text).filter(|&texels| texels <= 16.0).ok_or("give 0 to 16 texels")
}

pub fn thickness(text: &str) -> Result<f32, &'static str> {
    amount(text)
        .filter(|&pixels| pixels > 0.0 && pixels <= 256.0)
        .ok_or("give more than 0 pixels, and at most 256")
}

pub fn axis(text: &str) -> Result<DVec3, &'static str> {
    let (sign, letter) =
        text.strip_prefix('-').map_or((1.0, text.trim_start_matches('+')), |rest| (-1.0, rest));
    let index = ["x", "y", "z"].iter().position(|it| it.eq_ignore_ascii_case(letter));
    index.map(|index| sign * DVec3::AXES[index] + 0.0).ok_or("give x, y, z, -x, -y or -z")
}

pub fn filter(text: String) -> Result<Filter, &'static str> {
    Filter::ALL
        .iter()
        .copied()
        .find(|it| it.name().eq_ignore_ascii_case(&text))
        .ok_or("there is no such filter")
}

pub fn zoom(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|zoom| (0.01..=100.0).contains(zoom)).ok_or("give 0.01 to 100")
}

/// Parses `MODEL` or `MODEL:SHININESS`, and names the models to a shell's completion.
#[derive(Clone)]
pub struct LookParser;

impl TypedValueParser for LookParser {
    type Value = Look;

    fn parse_ref(
        &self,
        command: &Command,
        flag: Option<&Arg>,
        text: &OsStr,
    ) -> Result<Look, clap::Error> {
        look.parse_ref(command, flag, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Shading::names().map(PossibleValue::new)))
    }
}

fn look(text: &str) -> Result<Look, String> {
    let (name, exponent) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
    let Some(shading) = Shading::named(name) else {
        let names: Vec<_> = Shading::ALL.iter().map(|model| model.name()).collect();
        return Err(format!("the models are {}, and formulas", names.join(", ")));
    };
    let mut look = Look::default();
    look.shading = Some(shading);
    look.shininess = exponent.map(shininess).transpose()?;
    Ok(look)
}

/// A colour that waits for the scene's gamma, since that decodes a hex colour.
#[derive(Clone)]
pub struct ColorText(String);

impl ColorText {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let color = Self(text.to_owned());
        color
            .decode(Gamma::default())
            .map(|_| color)
            .ok_or("give '#rrggbb', a CSS name, a grey level or R,G,B")
    }

    /// Says so if it seems to be written from 0 to 255.
    pub fn warning(&self, flag: &str) -> Option<String> {
        const MOST_PLAUSIBLE: f32 = 2.0;
        let color = self.decode(Gamma::None).filter(|it| it.max_element() > MOST_PLAUSIBLE)?;
        let (text, hex) = (&self.0, hex_of_bytes(color)?);
        Some(format!(
            "{flag} {text} is far above 1, which is full brightness; for 0 to 255, write '{hex}'"
        ))
    }

    pub fn decode(&self, gamma: Gamma) -> Option<Color> {
        let numbers = self.0.trim_matches(['[', ']']).split(',').map(amount);
        match numbers.collect::<Option<Vec<_>>>().as_deref() {
            Some(&[grey]) => Some(Color::splat(grey)),
            Some(&[r, g, b]) => Some(Color::new(r, g, b)),
            _ => gamma.decode_color(&self.0),
        }
    }
}

#[derive(Clone)]
pub enum BackgroundText {
    Transparent,
    Color(ColorText),
}

impl BackgroundText {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        if text.eq_ignore_ascii_case("transparent") {
            return Ok(Self::Transparent);
        }
        let color = ColorText::parse(text).map(Self::Color);
        color.map_err(|_| "give transparent, '#rrggbb', a CSS name, a grey level or R,G,B")
    }

    pub fn decode(&self, gamma: Gamma) -> Option<Background> {
        match self {
            Self::Transparent => Some(Background::Transparent),
            Self::Color(text) => text.decode(gamma).map(Background::Color),
        }
    }
}

fn amount(text: &str) -> Option<f32> {
    text.trim().parse().ok().filter(|amount: &f32| amount.is_finite() && *amount >= 0.0)
}
