//! Labels that were typed in two ways, and are likely meant as one.

use std::collections::HashMap;

/// A label without its case, its spaces and a final point.
pub(super) fn simplified(label: &str) -> String {
    let letters = label.trim_end_matches('.').chars().filter(|it| !it.is_whitespace());
    letters.flat_map(char::to_lowercase).collect()
}

/// The places of the first two labels that are alike. The labels are all different.
pub(super) fn first_alike(labels: &[String]) -> Option<[usize; 2]> {
    let mut seen = HashMap::new();
    let mut alike = |at: usize| Some([seen.insert(simplified(&labels[at]), at)?, at]);
    (0..labels.len()).find_map(&mut alike).or_else(|| first_accents_alike(labels))
}

/// An accent may be part of its letter, or a character after it. The two look the same.
fn first_accents_alike(labels: &[String]) -> Option<[usize; 2]> {
    let is_accent = |it: char| ('\u{300}'..='\u{36f}').contains(&it);
    let without_accented_letters = |label: &str| {
        let mut rest = String::new();
        for letter in label.chars() {
            if is_accent(letter) {
                rest.pop();
            }
            let is_accented = is_accent(letter) || ('\u{c0}'..='\u{24f}').contains(&letter);
            rest.push(if is_accented { '\0' } else { letter });
        }
        rest
    };
    let (apart, joined): (Vec<_>, Vec<_>) =
        (0..labels.len()).partition(|&at| labels[at].contains(is_accent));
    let apart: HashMap<_, _> =
        apart.into_iter().map(|at| (without_accented_letters(&labels[at]), at)).collect();
    joined.into_iter().find_map(|at| {
        let other = *apart.get(&without_accented_letters(&labels[at]))?;
        Some([at.min(other), at.max(other)])
    })
}
