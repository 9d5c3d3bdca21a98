//! Where a template may put a private value. It may stand as text, and a link may be a whole `href`. As part of any
//! other address it would be sent to that address's host, when an image loads or the reader clicks.
//!
//! The checks look at a mail that was rendered with `MARK` as the value.

use html5gum::{HtmlString, StartTag, Token, Tokenizer};

/// Letters, as in a host name, around a character that no template has a reason to hold.
pub(super) const MARK: &str = "x\u{e000}x";

const IN_AN_ADDRESS: &str = "where it could be read as part of another address. Put a space on both sides of it";
const IN_A_TAG: &str =
    "inside a tag, from where it could reach another host. Use it as text, or a link as a whole `href`";
/// What stands inside these is not shown as text, or can be sent somewhere.
const NOT_TEXT: &str = "script style textarea select iframe noembed noframes xmp plaintext svg math";
/// Selectors that are usual in mail, and that can match no link of ours.
const OTHER_LINKS: [&str; 3] = ["[href^=tel", "[href^=sms", "[href^=mailto"];
/// Any other tag may leave the text on both sides of it in one word.
const BREAKS: &str = "br p div table tr td th li h1 h2 h3 h4 h5 h6 hr blockquote pre body title";

/// The error says where the value stands.
pub(super) fn check_text(text: &str) -> Result<(), &'static str> {
    let looks_like_an_address = |word: &str| {
        let has_inner_dot = word.as_bytes().windows(3).any(|three| match three {
            [before, b'.', after] => before.is_ascii_alphanumeric() && after.is_ascii_alphanumeric(),
            _ => false,
        });
        has_inner_dot || word.contains(['/', '\\', '@'])
    };
    if text.split_ascii_whitespace().filter(|word| word.contains(MARK)).any(looks_like_an_address) {
        return Err(IN_AN_ADDRESS);
    }
    Ok(())
}

/// `is_link` says whether the value may be an `href`.
pub(super) fn check_html(html: &str, is_link: bool) -> Result<(), &'static str> {
    if !html.contains(MARK) {
        return Ok(());
    }
    let mut page = Page { is_link, ..Page::default() };
    page.read(html)?;
    check_text(&page.text)?;
    // The tokenizer drops a tag that is never closed, and this catches every other place that is not text.
    if page.text.matches(MARK).count() + page.hrefs != html.matches(MARK).count() {
        return Err(IN_A_TAG);
    }
    if page.hrefs > 0 && page.can_read_hrefs {
        return Err("beside a script, a linked style sheet, or a style that selects by `href`, which could read it");
    }
    Ok(())
}

#[derive(Default)]
struct Page {
    is_link: bool,
    /// What the reader sees, with a space for each break.
    text: String,
    /// How many `href`s are the value.
    hrefs: usize,
    can_read_hrefs: bool,
    /// The elements of `NOT_TEXT` that are open.
    open: Vec<HtmlString>,
    is_in_comment: bool,
}

impl Page {
    /// Mail programs disagree on which elements hold markup, and Outlook reads it in comments too. So tags are looked
    /// for everywhere.
    fn read(&mut self, html: &str) -> Result<(), &'static str> {
        for Ok(token) in Tokenizer::new(html) {
            match token {
                Token::StartTag(tag) => self.start(&tag)?,
                Token::EndTag(tag) => {
                    self.open.pop_if(|name| *name == tag.name && *tag.name != b"plaintext");
                    self.text.extend(is_in(BREAKS, &tag.name).then_some(' '));
                }
                Token::String(text) if self.open.is_empty() => self.text.push_str(&String::from_utf8_lossy(&text)),
                Token::String(code) => {
                    let code = String::from_utf8_lossy(&code).to_ascii_lowercase().replace(['"', '\''], "");
                    let code = OTHER_LINKS.iter().fold(code, |code, selector| code.replace(selector, ""));
                    self.can_read_hrefs |= ["href", "@import", "\\"].iter().any(|sign| code.contains(sign));
                }
                Token::Comment(comment) if !self.is_in_comment => {
                    self.is_in_comment = true;
                    self.read(&String::from_utf8_lossy(&comment))?;
                    self.is_in_comment = false;
                }
                Token::Error(error) if *error == html5gum::Error::EofInTag => return Err(IN_A_TAG),
                _ => {}
            }
        }
        Ok(())
    }

    fn start(&mut self, tag: &StartTag<()>) -> Result<(), &'static str> {
        for (name, value) in &tag.attributes {
            // A program that reads this part as plain text would find another tag here, and see all that follows
            // differently.
            if value.contains(&b'<') {
                return Err("in a page that has a `<` inside a tag. Write that as `&lt;` in text, or close the tag");
            }
            let is_whole_href = **name == b"href" && value.trim_ascii() == MARK.as_bytes();
            let is_reported = tag.attributes.contains_key(b"ping".as_slice());
            self.hrefs += usize::from(self.is_link && is_whole_href && !is_reported && self.open.is_empty());
        }
        self.can_read_hrefs |= is_in("script link", &tag.name);
        self.open.extend(is_in(NOT_TEXT, &tag.name).then(|| tag.name.clone()));
        self.text.extend(is_in(BREAKS, &tag.name).then_some(' '));
        Ok(())
    }
}

fn is_in(names: &str, name: &[u8]) -> bool {
    names.split(' ').any(|known| known.as_bytes() == name)
}
