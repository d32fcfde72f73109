//! A texture statement of an MTL file: options, and a file name that may hold spaces.

use glam::{Affine2, Vec2};

use super::syntax;
use crate::scene::{Channel, Wrap};

/// What a texture is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Diffuse,
    Specular,
    Emissive,
    Opacity,
    Shininess,
    Roughness,
    Metallic,
    Normal,
    /// Heights by the standard, but as often normals.
    Bump,
}

/// Something for each [`Role`].
pub(super) type Maps<T> = [Option<T>; Role::Bump as usize + 1];

impl Role {
    pub fn of(keyword: &[u8]) -> Option<Self> {
        Some(match keyword.to_ascii_lowercase().as_slice() {
            b"map_kd" => Self::Diffuse,
            b"map_ks" => Self::Specular,
            b"map_ke" | b"map_emissive" => Self::Emissive,
            b"map_d" | b"map_opacity" => Self::Opacity,
            b"map_ns" => Self::Shininess,
            b"map_pr" => Self::Roughness,
            b"map_pm" => Self::Metallic,
            b"norm" | b"map_norm" | b"map_normal" | b"map_kn" => Self::Normal,
            b"bump" | b"map_bump" => Self::Bump,
            _ => return None,
        })
    }
}

#[derive(Clone)]
pub(super) struct MapStatement {
    pub line: usize,
    pub role: Role,
    /// Empty if the statement names no file.
    pub file: String,
    pub transform: Affine2,
    pub wrap: Wrap,
    /// The factor on a relief.
    pub strength: f32,
    /// For a map of one number. `None` is its brightness.
    pub channel: Option<Channel>,
    /// Whether `-imfchan` asks for the brightness.
    pub is_luminance: bool,
}

impl MapStatement {
    /// Options may come before the name or after it.
    pub fn parse(line: usize, role: Role, text: &str) -> Self {
        let words: Vec<&str> = text.split_inclusive([' ', '\t']).collect();
        let mut rest = words.as_slice();
        let (mut file, mut scale, mut offset, mut wrap) =
            (String::new(), Vec2::ONE, Vec2::ZERO, Wrap::Repeat);
        let (mut strength, mut letter) = (1.0, String::new());
        while let Some(word) = rest.split_off_first() {
            let option = word.trim().to_ascii_lowercase();
            let mut take = |most, fits| arguments(&mut rest, most, fits);
            let is_number = |word: &str| syntax::value(word.as_bytes()).is_some();
            let is_switch = |word: &str| ["on", "off"].contains(&&*word.to_ascii_lowercase());
            match option.as_str() {
                "-s" => scale = pair(&take(3, is_number as fn(&str) -> bool), 1.0),
                "-o" => offset = pair(&take(3, is_number), 0.0),
                "-clamp" => {
                    let is_off = take(1, is_switch).iter().any(|w| w.eq_ignore_ascii_case("off"));
                    wrap = if is_off { Wrap::Repeat } else { Wrap::Clamp };
                }
                "-t" => _ = take(3, is_number),
                "-mm" => _ = take(2, is_number),
                "-bm" => strength = pair(&take(1, is_number), 1.0).x,
                "-boost" | "-texres" => _ = take(1, is_number),
                "-blendu" | "-blendv" | "-cc" => _ = take(1, is_switch),
                "-imfchan" => letter = take(1, |_| true).concat().to_ascii_lowercase(),
                "-type" | "-colorspace" => _ = take(1, |_| true),
                _ => file.push_str(word),
            }
        }
        // Where a scale of 0 is written, it stands for none.
        let scale = scale.map(|factor| if factor == 0.0 { 1.0 } else { factor });
        let transform = Affine2::from_scale_angle_translation(scale, 0.0, offset);
        let channel = match letter.as_str() {
            "r" => Some(Channel::Red),
            "g" => Some(Channel::Green),
            "b" => Some(Channel::Blue),
            "m" | "a" => Some(Channel::Alpha),
            _ => None,
        };
        Self {
            line,
            role,
            file: file.trim().into(),
            transform,
            wrap,
            strength,
            channel,
            is_luminance: letter == "l",
        }
    }
}

/// Takes up to `most` words for as long as they fit.
fn arguments<'a>(rest: &mut &[&'a str], most: usize, fits: fn(&str) -> bool) -> Vec<&'a str> {
    let mut taken = Vec::new();
    while let [word, after @ ..] = *rest {
        match word.trim() {
            "" => {}
            word if taken.len() < most && fits(word) => taken.push(word),
            _ => break,
        }
        *rest = after;
    }
    taken
}

fn pair(words: &[&str], default: f32) -> Vec2 {
    let value = |i: usize| Some(syntax::value(words.get(i)?.as_bytes())? as f32);
    Vec2::from([0, 1].map(|i| value(i).filter(|value| value.is_finite()).unwrap_or(default)))
}
