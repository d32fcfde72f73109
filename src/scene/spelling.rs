//! What a misspelt name was meant to be.

/// The share of a word's letters that must be right for it to count as a misspelling.
const LEAST_SIMILARITY: f64 = 0.6;

/// The candidate that `word` is a misspelling, a short form or a synonym of. A synonym is a word in
/// lower case, and the candidate that it stands for.
pub(crate) fn closest<'a>(
    word: &str,
    candidates: &[&'a str],
    synonyms: &[(&str, &str)],
) -> Option<&'a str> {
    let word = word.to_lowercase();
    let similarity = |name: &str| {
        let is_short_form = word.len() > 2 && name.starts_with(&word);
        let least = if is_short_form { LEAST_SIMILARITY } else { 0.0 };
        match synonyms.contains(&(&word, name)) {
            true => 1.0,
            false => strsim::normalized_damerau_levenshtein(&word, &name.to_lowercase()).max(least),
        }
    };
    let scored = candidates.iter().rev().map(|&name| (similarity(name), name));
    let (score, name) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score >= LEAST_SIMILARITY).then_some(name)
}
