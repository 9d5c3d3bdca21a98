//! Finding the placeholders in a text. What is put in their place is never read again, so it stays text.

/// Each run of words, with what stood between the `open` and `close` that follow it.
pub(crate) fn pieces<'a>(
    source: &'a str,
    [open, close]: [&'static str; 2],
) -> impl Iterator<Item = (&'a str, Option<&'a str>)> {
    source.split_inclusive(close).map(move |piece| {
        match piece.strip_suffix(close).and_then(|piece| piece.rsplit_once(open)) {
            Some((words, placeholder)) => (words, Some(placeholder)),
            None => (piece, None),
        }
    })
}
