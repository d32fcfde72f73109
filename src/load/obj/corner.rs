//! The corners of an `f` statement.

use super::syntax;
use crate::load::text::quoted;

/// An index into the positions, UVs and normals, counted from 1; 0 where there is none.
pub(super) type Corner = [i32; 3];

/// A corner that is written the usual way, and is surely complete.
#[inline]
pub(super) fn plain(word: &[u8]) -> Option<Corner> {
    let mut corner: Corner = [0; 3];
    let (mut list, mut sign) = (0, 1);
    for &byte in word {
        let index = corner.get_mut(list)?;
        match byte {
            b'0'..=b'9' => {
                *index = index.checked_mul(10)?.checked_add(sign * i32::from(byte - b'0'))?
            }
            b'/' => (list, sign) = (list + 1, 1),
            b'-' if *index == 0 => sign = -1,
            b'+' if *index == 0 => {}
            _ => return None,
        }
    }
    (corner[0] != 0 && !word.ends_with(b"/")).then_some(corner)
}

/// All corners of a face as scripts print them: padded around the slashes, as in `1/ 2/ 3`, with
/// commas between them, or as floating-point numbers.
pub(super) fn lenient(text: &[u8]) -> Result<Vec<Corner>, String> {
    let corner = |word| {
        spelt_freely(word).ok_or_else(|| {
            format!("{} is not a corner: `v`, `v/vt`, `v//vn` or `v/vt/vn`", quoted(word))
        })
    };
    padded(text).map_or_else(|| syntax::values(text).map(corner).collect(), Ok)
}

/// The corners with the gaps at their slashes closed, if that leaves them all of one form. It does
/// not in `f 1// 2// 3//`, which merely leaves indices out.
fn padded(text: &[u8]) -> Option<Vec<Corner>> {
    let mut joined = Vec::new();
    for word in syntax::values(text) {
        if !word.starts_with(b"/") && !joined.ends_with(b"/") {
            joined.push(b' ');
        }
        joined.extend(word);
    }
    let corners: Vec<_> = syntax::values(&joined).map(spelt_freely).collect::<Option<_>>()?;
    let form = |corner: &Corner| corner.map(|index| index != 0);
    let is_uniform = corners.array_windows().all(|[a, b]| form(a) == form(b));
    (is_uniform && corners.len() >= 3).then_some(corners)
}

fn spelt_freely(word: &[u8]) -> Option<Corner> {
    let mut corner = Corner::default();
    for (list, index) in word.split(|&byte| byte == b'/').enumerate() {
        if !index.is_empty() {
            let value = syntax::value(index).filter(|&value| f64::from(value as i32) == value)?;
            *corner.get_mut(list)? = value as i32;
        }
    }
    Some(corner)
}
