//! One description for a list of targets, from that of each.

use super::detail::{Description, Detail};

/// What differs between the targets is numbered, and what they share stands once, at the end.
pub(super) fn merged(summary: String, each: &[Description]) -> Description {
    let is_shared = |detail: &Detail| each.len() > 1 && each.iter().all(|one| one.details.contains(detail));
    let mut details = Vec::new();
    for (one, number) in each.iter().zip(1..) {
        let own = one.details.iter().filter(|detail| !is_shared(detail));
        details.extend(own.map(|detail| Detail { label: format!("{number}. {}", detail.label), ..detail.clone() }));
    }
    details.extend(each.iter().take(1).flat_map(|first| &first.details).filter(|detail| is_shared(detail)).cloned());
    let destructive = each.iter().any(|one| one.destructive);
    Description { button: destructive.then(|| summary.clone()), summary, details, destructive }
}
