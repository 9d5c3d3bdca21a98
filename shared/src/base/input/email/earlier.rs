//! The first release's normal form, which kept curly apostrophes and long dashes. Its tables are read as they
//! are, so these rules must not change.

use unicode_normalization::UnicodeNormalization;

use super::syntax::is_atom;
use crate::base::text::is_invisible;

/// What keyboards swap in, most often first.
const SWAPS: [(&str, &str); 6] =
    [("'", "\u{2019}"), ("'", "\u{2018}"), ("'", "\u{2bc}"), ("-", "\u{2010}"), ("-", "\u{2013}"), ("--", "\u{2014}")];

pub(super) fn normal_form(text: &str) -> Option<String> {
    let visible: String = text.chars().filter(|&character| !is_invisible(character)).nfkc().collect();
    let folded: String = visible.to_lowercase().nfkc().collect();
    let address = folded.trim();
    let address =
        address.strip_suffix('>').and_then(|rest| rest.split_once('<')).map_or(address, |(_, inner)| inner.trim());
    let (local, domain) = address.strip_prefix("mailto:").unwrap_or(address).split_once('@')?;
    let domain = idna::domain_to_ascii_strict(domain.strip_suffix('.').unwrap_or(domain)).ok()?;
    (local.split('.').all(is_atom) && domain.contains('.')).then(|| format!("{local}@{domain}"))
}

/// `normal` itself, then what the first release may have stored for it. It may be only the start of an address.
pub(super) fn spellings(normal: &str) -> impl Iterator<Item = String> {
    let (local, rest) = normal.split_at(normal.find('@').unwrap_or(normal.len()));
    let swaps = SWAPS.iter().filter(move |(plain, _)| local.contains(plain));
    [normal.to_owned()].into_iter().chain(swaps.map(move |(plain, swapped)| local.replace(plain, swapped) + rest))
}
