//! The kinds of value in a scene file. Each error is the rest of a sentence that starts with the key.

use glam::{DAffine3, DMat4, DVec2, DVec3};
use serde::Deserialize;
use toml::Value;

use super::advice::list;
use crate::scene::spelling::closest;
use crate::scene::{Background, Color, Filter, Gamma, Shading, Shape, ToneMapping, Wrap};

/// Names the CSS colour that `value` may be a misspelling of, which the advice then offers.
fn color_forms(value: &Value) -> String {
    let names: Vec<_> = csscolorparser::NAMED_COLORS.keys().map(|name| name.as_str()).collect();
    let name = value.as_str().and_then(|text| closest(text, &names, &[])).unwrap_or("teal");
    format!("a number, three numbers, \"#rrggbb\" or a CSS name such as `{name}`")
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    value.as_array()?.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn one_or_three(value: &Value) -> Option<DVec3> {
    number(value).map(DVec3::splat).or(numbers(value).map(DVec3::from))
}

/// A whole number. It saturates, so that the scene's own check gets to name the range.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Count(pub u32);

impl TryFrom<Value> for Count {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let whole = number(&value).filter(|number| number.fract() == 0.0);
        whole.map(|whole| Self(whole as u32)).ok_or("must be a whole number")
    }
}

/// Exactly `N` numbers.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Numbers<const N: usize>(pub [f64; N]);

impl<const N: usize> TryFrom<Value> for Numbers<N> {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let wrong = || format!("must be {N} numbers in brackets, such as {:?}", [1; N]);
        numbers(&value).map(Self).ok_or_else(wrong)
    }
}

impl From<Numbers<2>> for DVec2 {
    fn from(numbers: Numbers<2>) -> Self {
        numbers.0.into()
    }
}

impl From<Numbers<3>> for DVec3 {
    fn from(numbers: Numbers<3>) -> Self {
        numbers.0.into()
    }
}

/// Three rows of four numbers, and perhaps `[0, 0, 0, 1]`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Matrix(pub DAffine3);

impl TryFrom<Value> for Matrix {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        const LAST: [f64; 4] = [0.0, 0.0, 0.0, 1.0];
        let rows =
            value.as_array().and_then(|rows| rows.iter().map(numbers).collect::<Option<Vec<_>>>());
        match rows.as_deref() {
            Some(&([x, y, z] | [x, y, z, LAST])) => Ok(Self(DAffine3::from_mat4(
                DMat4::from_cols_array_2d(&[x, y, z, LAST]).transpose(),
            ))),
            _ => Err("must be three rows of four numbers, and perhaps [0, 0, 0, 1]"),
        }
    }
}

/// One factor for all axes, or one for each.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Scale(pub DVec3);

impl TryFrom<Value> for Scale {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        one_or_three(&value).map(Self).ok_or("must be a number or three numbers")
    }
}

/// A colour as written, which may still need the scene's gamma.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) enum ColorValue {
    Linear(Color),
    Encoded(Color),
}

impl ColorValue {
    pub fn decode(self, gamma: Gamma) -> Color {
        match self {
            Self::Linear(color) => color,
            Self::Encoded(color) => color.map(|channel| gamma.decode(channel)),
        }
    }
}

impl TryFrom<Value> for ColorValue {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let color = match &value {
            Value::String(text) => Gamma::None.decode_color(text).map(Self::Encoded),
            _ => one_or_three(&value).map(|color| Self::Linear(color.as_vec3())),
        };
        color.ok_or_else(|| format!("must be a colour: {}", color_forms(&value)))
    }
}

/// A colour, or `None` for "transparent".
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct BackgroundValue(pub Option<ColorValue>);

impl BackgroundValue {
    pub fn decode(self, gamma: Gamma) -> Background {
        self.0.map_or(Background::Transparent, |color| Background::Color(color.decode(gamma)))
    }
}

impl TryFrom<Value> for BackgroundValue {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        if value.as_str().is_some_and(|text| text.eq_ignore_ascii_case("transparent")) {
            return Ok(Self(None));
        }
        let wrong = |_| format!("must be `transparent` or a colour: {}", color_forms(&value));
        ColorValue::try_from(value.clone()).map(|color| Self(Some(color))).map_err(wrong)
    }
}

/// One of a few names, in any letter case.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value", bound = "T: Named")]
pub(super) struct Choice<T>(pub T);

impl<T: Named> TryFrom<Value> for Choice<T> {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let text = value.as_str().unwrap_or_default();
        let found = T::ALL.iter().find(|choice| choice.name().eq_ignore_ascii_case(text));
        found.copied().map(Self).ok_or_else(|| format!("must be {}", T::names()))
    }
}

/// An enum whose variants have names in scene files.
pub(super) trait Named: Copy + 'static {
    const ALL: &[Self];

    fn name(self) -> &'static str;

    fn names() -> String {
        list(Self::ALL.iter().map(|choice| choice.name()))
    }
}

#[derive(Clone, Copy)]
pub(super) enum LightType {
    Point,
    Directional,
    Spot,
}

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Srgb,
    Linear,
}

macro_rules! name_variants {
    ($type:ty: $($variant:ident = $name:literal),+) => {
        impl Named for $type {
            const ALL: &[Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }
    };
}

name_variants!(LightType: Point = "point", Directional = "directional", Spot = "spot");
name_variants!(Encoding: Srgb = "srgb", Linear = "linear");
name_variants!(Gamma: Srgb = "srgb", None = "none");
name_variants!(ToneMapping: None = "none", Neutral = "neutral");
name_variants!(Wrap: Repeat = "repeat", Clamp = "clamp", Mirror = "mirror");

impl Named for Filter {
    const ALL: &[Self] = Self::ALL;

    fn name(self) -> &'static str {
        self.name()
    }
}

impl Named for Shape {
    const ALL: &[Self] = Self::ALL;

    fn name(self) -> &'static str {
        self.name()
    }
}

/// Whether the scene has a formula of this name is checked with the rest of the scene.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct ShadingName(pub Shading);

impl TryFrom<Value> for ShadingName {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let names = || list(Shading::ALL.iter().map(|model| model.name()));
        let named = value.as_str().and_then(Shading::named).map(Self);
        named.ok_or_else(|| format!("must be {}, or the name of a formula", names()))
    }
}

/// A number is a formula too, and is what `--set` makes of `shaders.NAME.diffuse=0`.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct FormulaText(pub String);

impl TryFrom<Value> for FormulaText {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        match value {
            Value::String(text) => Ok(Self(text)),
            Value::Integer(number) => Ok(Self(number.to_string())),
            Value::Float(number) => Ok(Self(number.to_string())),
            _ => Err("must be a formula in quotes"),
        }
    }
}
