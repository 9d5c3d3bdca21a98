//! An address with nothing around it, as RFC 5321 and RFC 6531 allow it.

use std::net::{Ipv4Addr, Ipv6Addr};

use idna::uts46::{AsciiDenyList, DnsLength, Hyphens, Uts46};

/// `text` is in lower case already.
pub(super) fn bare(text: &str) -> Option<String> {
    let (local, domain) = text.split_once('@')?;
    Some(format!("{}@{}", local_part(local)?, domain_part(domain)?))
}

pub(super) fn is_atom(atom: &str) -> bool {
    let allowed = |character: char| match character.is_ascii() {
        true => character.is_ascii_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(character),
        false => !character.is_whitespace() && !character.is_control(),
    };
    !atom.is_empty() && atom.chars().all(allowed)
}

/// Quotes stay only where they are needed, for spaces and stray dots. They never admit a character by which some
/// mail server could read a second address.
fn local_part(text: &str) -> Option<&str> {
    let is_dotted = |text: &str| text.split('.').all(is_atom);
    let is_quotable = |text: &str| is_atom(&text.replace([' ', '.'], ""));
    match text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if is_dotted(inner) => Some(inner),
        Some(inner) => is_quotable(inner).then_some(text),
        None => is_dotted(text).then_some(text),
    }
}

fn domain_part(text: &str) -> Option<String> {
    if let Some(literal) = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        return match literal.strip_prefix("ipv6:") {
            Some(address) => address.parse::<Ipv6Addr>().ok().map(|address| format!("[ipv6:{address}]")),
            None => literal.parse::<Ipv4Addr>().ok().map(|address| format!("[{address}]")),
        };
    }
    // DNS has names with two hyphens in a row, and with underscores, though registries may not sell them.
    let domain = Uts46::new()
        .to_ascii(text.as_bytes(), AsciiDenyList::EMPTY, Hyphens::CheckFirstLast, DnsLength::Verify)
        .ok()?;
    let is_name = domain.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
    (is_name && domain.contains('.')).then(|| domain.into_owned())
}
