//! Numbers in text, however a program or a locale spelt them.

use super::{decode_line, quoted};

/// The value of a word. Every kind of infinity and NaN is NaN.
pub(crate) fn parse(word: &[u8]) -> Result<f64, String> {
    let usual = str::from_utf8(word).ok().and_then(|text| text.parse().ok());
    match usual.or_else(|| spelt_freely(word)) {
        Some(value) => Ok(if value.is_finite() { value } else { f64::NAN }),
        None => Err(format!("{} is not a number", quoted(word))),
    }
}

/// Allows a decimal comma, a typeset minus, a separator at the end and C libraries' own NaNs.
fn spelt_freely(word: &[u8]) -> Option<f64> {
    let text = decode_line(word).to_lowercase().replace('\u{2212}', "-");
    let text = text.trim_end_matches([',', ';']).replace(',', ".");
    let unsigned = text.trim_start_matches(['+', '-']);
    if unsigned == "nanq" || ["nan(", "1.#"].iter().any(|start| unsigned.starts_with(start)) {
        return Some(f64::NAN);
    }
    // Fortran's exponent is a D.
    text.replace('d', "e").parse().ok()
}
