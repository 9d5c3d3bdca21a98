//! An authenticator app's secret, as another system exported it.

use url::Url;

use crate::base::{Secret, tidy};

/// Base32 in its one form.
pub struct AuthenticatorSecret(pub(in crate::operator) Secret);

impl AuthenticatorSecret {
    /// Takes base32 in either case, grouped or padded, or an `otpauth://totp` URI.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let text = match Url::parse(tidy(text)) {
            Ok(uri) => secret_of(&uri)?,
            Err(_) => tidy(text).to_owned(),
        };
        let compact = text.replace(|character: char| character.is_whitespace() || character == '-', "");
        let secret = totp_rs::Secret::try_from_base32(compact.trim_end_matches('=').to_ascii_uppercase())
            .map_err(|_| "must be base32 (the letters and the digits 2 to 7) or an otpauth://totp URI")?;
        match (10..=128).contains(&secret.as_bytes().len()) {
            true => Ok(Self(Secret::new(secret.to_base32()))),
            false => Err("must hold 10 to 128 bytes, which is at least 16 characters of base32"),
        }
    }
}

fn secret_of(uri: &Url) -> Result<String, &'static str> {
    if uri.scheme() != "otpauth" || !uri.host_str().is_some_and(|kind| kind.eq_ignore_ascii_case("totp")) {
        return Err("is a URI, but not otpauth://totp");
    }
    let parameter = |name: &str| Some(uri.query_pairs().find(|(key, _)| key.eq_ignore_ascii_case(name))?.1);
    let differs = |(name, ours)| parameter(name).is_some_and(|value| !value.eq_ignore_ascii_case(ours));
    if [("algorithm", "SHA1"), ("digits", "6"), ("period", "30")].into_iter().any(differs) {
        return Err("asks for other codes than SHA-1, six digits and 30 seconds");
    }
    Ok(parameter("secret").ok_or("is a URI without a secret")?.into_owned())
}
