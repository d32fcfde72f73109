//! The error for a value that makes no sense.

use std::fmt::Display;

use super::Color;

/// A value that cannot be rendered, named as in a scene file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` {reason}")]
#[non_exhaustive]
pub struct InvalidScene {
    /// The path of the value, such as `lights[2].direction`.
    pub key: String,
    /// What is wrong with it, as the rest of a sentence that starts with the key.
    pub reason: String,
}

impl InvalidScene {
    pub(crate) fn within(self, table: impl Display) -> Self {
        Self { key: format!("{table}.{}", self.key), ..self }
    }
}

/// Returns an [`InvalidScene`] for `key` unless the condition holds.
macro_rules! require {
    ($holds:expr, $key:expr, $($reason:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::scene::InvalidScene { key: $key.into(), reason: format!($($reason)+) });
        }
    };
}
pub(crate) use require;

pub(super) fn require_color(color: Color, key: &str) -> Result<(), InvalidScene> {
    require!(
        color.is_finite() && color.min_element() >= 0.0,
        key,
        "must be finite and not negative"
    );
    Ok(())
}

pub(crate) fn require_amount(amount: f32, key: &str) -> Result<(), InvalidScene> {
    require_color(Color::splat(amount), key)
}
