//! The corners of an `f` statement.

use super::syntax;
use crate::load::text::quoted;

/// An index into the positions, UVs and normals, counted from 1; 0 where there is none.
pub(super) type Corner = [i32; 3];

/// Appends up to `limit` corners of a face. `None` if one is not written the usual way, or may be
/// incomplete.
#[inline]
pub(super) fn plain(mut text: &[u8], limit: usize, corners: &mut Vec<Corner>) -> Option<()> {
    for _ in 0..limit {
        text = text.trim_ascii_start();
        if text.is_empty() {
            break;
        }
        let mut corner = [take_integer(&mut text), 0, 0];
        let mut last = corner[0];
        for index in &mut corner[1..] {
            let [b'/', rest @ ..] = text else { break };
            text = rest;
            last = take_integer(&mut text);
            *index = last;
        }
        if corner[0] == 0 || last == 0 || !text.first().is_none_or(syntax::is_space) {
            return None;
        }
        corners.push(corner);
    }
    Some(())
}

/// Reads at most nine digits, which cannot overflow. No digits at all are 0.
#[inline(always)]
fn take_integer(text: &mut &[u8]) -> i32 {
    let (sign, unsigned) = text.strip_prefix(b"-").map_or((1, *text), |rest| (-1, rest));
    let digits = unsigned.iter().take(9).take_while(|byte| byte.is_ascii_digit());
    let (value, count) = digits
        .fold((0, 0), |(value, count), byte| (10 * value + i32::from(byte - b'0'), count + 1));
    *text = &unsigned[count..];
    sign * value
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
