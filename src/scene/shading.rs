//! The shading models and their names.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use super::formula::Formula;

/// How light on a surface becomes a colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// Per fragment, with the highlight `max(N·H, 0)^shininess`.
    #[default]
    BlinnPhong,
    /// Per fragment, with the highlight `max(V·R, 0)^shininess`.
    Phong,
    /// Phong's light, summed at the vertices and interpolated.
    Gouraud,
    /// Phong with the face's own normal.
    Flat,
    /// Diffuse light only.
    Lambert,
    /// The base colour, with no light at all.
    Unlit,
    /// glTF's physically based metallic-roughness model: see [`Pbr`](super::Pbr).
    Pbr,
    /// Per fragment, by the [`Formula`] of this name.
    Formula(&'static str),
}

impl Shading {
    /// Every model but the formulas.
    pub const ALL: &[Self] = &[
        Self::BlinnPhong,
        Self::Phong,
        Self::Gouraud,
        Self::Flat,
        Self::Lambert,
        Self::Unlit,
        Self::Pbr,
    ];

    pub(crate) const NAME_RULE: &str = "1 to 64 English letters, digits, `-` and `_`";

    /// The built-in model of this name in any case, or else a formula. `None` unless the name is of
    /// 1 to 64 English letters, digits, `-` and `_`.
    pub fn named(name: &str) -> Option<Self> {
        /// Each is kept once and for good, so that the type can be `Copy`.
        static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        if let Some(&model) = Self::ALL.iter().find(|it| it.name().eq_ignore_ascii_case(name)) {
            return Some(model);
        }
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        ((1..=64).contains(&name.len()) && name.bytes().all(is_allowed)).then(|| {
            let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
            let kept = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
            names.insert(kept);
            Self::Formula(kept)
        })
    }

    /// The names that every scene knows: those of [`Self::ALL`] and of [`Formula::CLASSICS`].
    pub fn names() -> impl Iterator<Item = &'static str> {
        let classics = Formula::CLASSICS.iter().map(|&(name, _)| name);
        Self::ALL.iter().map(|model| model.name()).chain(classics)
    }

    /// The model's name in scene files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::BlinnPhong => "blinn-phong",
            Self::Phong => "phong",
            Self::Gouraud => "gouraud",
            Self::Flat => "flat",
            Self::Lambert => "lambert",
            Self::Unlit => "unlit",
            Self::Pbr => "pbr",
            Self::Formula(name) => name,
        }
    }
}

impl fmt::Display for Shading {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
