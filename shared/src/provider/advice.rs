//! Which settings a token needs, going by what it says of itself. Nothing here checks its signature.

use serde_json::Value;

use super::address::{AddressRule, Doubt, USUAL_CLAIM, claim_name, is_editable};
use super::audience::{self, Audiences, WHOLE_REALM};
use super::issuer::ALGORITHMS;
use super::sign_in::{Recurrence, SignIn, naming_claim};
use crate::base::input::Email;
use crate::base::{ConfigError, Env, Secret, secure_url, without_slash};

/// A variable to set, or something that no setting can do.
pub struct Advice {
    /// The variable and its value.
    pub setting: Option<(&'static str, String)>,
    /// A sentence.
    pub reason: String,
}

/// A token as these settings would read it.
pub(crate) struct Reading<'a> {
    env: &'a Env,
    algorithm: String,
    claims: Value,
    addresses: AddressRule,
    sign_in: SignIn,
}

impl<'a> Reading<'a> {
    /// `None` if it is no signed JWT.
    pub fn of(env: &'a Env, token: &Secret) -> Result<Option<Self>, ConfigError> {
        let (addresses, chosen) = (AddressRule::from_env(env)?, claim_name(env, "OIDC_SESSION_CLAIM")?);
        let decoded = jsonwebtoken::dangerous::insecure_decode::<Value>(token.expose()).ok();
        Ok(decoded.filter(|token| token.claims.is_object()).map(|decoded| Self {
            sign_in: SignIn::of(token, &decoded.claims, chosen.as_deref()),
            algorithm: format!("{:?}", decoded.header.alg),
            claims: decoded.claims,
            addresses,
            env,
        }))
    }

    pub fn address(&self) -> Result<Email, String> {
        let claim = &self.addresses.claim;
        self.addresses.address(&self.claims).map_err(|doubt| match doubt {
            Doubt::Missing => format!("the token has no `{claim}`"),
            Doubt::Malformed => format!("`{claim}` is not an address"),
            Doubt::Denied => "the token calls it unverified".to_owned(),
            Doubt::Unconfirmed => "the token does not say that it is verified".to_owned(),
        })
    }

    pub fn session(&self) -> String {
        match self.session_claims() {
            (Some(claim), _) if self.sign_in.recurrence == Recurrence::Always => {
                format!("one for all of this person's sign-ins, by `{claim}`")
            }
            (Some(claim), Some(chosen)) if claim == chosen => {
                format!("named by `{claim}`, which must stay the same at a refresh and change at a sign-in")
            }
            (Some(claim), _) => format!("named by `{claim}`, so it survives a refresh"),
            (None, _) => "this token alone, so a refresh loses a re-authentication".to_owned(),
        }
    }

    /// For a token that was refused. `lacks_key` if that was for want of its key.
    pub fn to_be_accepted(&self, lacks_key: bool) -> Vec<Advice> {
        let issuer = self.about_the_issuer();
        let keys = (lacks_key && issuer.is_none()).then(|| self.about_the_keys());
        let missing = ["iss", "sub", "iat", "exp"].into_iter().filter(|claim| self.claims[claim].is_null());
        let missing = missing.map(|claim| note(format!("Have the provider add the claim `{claim}`.")));
        [issuer, self.about_the_audience(), self.about_the_algorithm(), keys]
            .into_iter()
            .flatten()
            .chain(missing)
            .collect()
    }

    pub fn to_give_an_address(&self) -> Vec<Advice> {
        let trust = || match self.claims["tid"].is_string() {
            true => note("Add the optional claim `xms_edov` to the token. Entra's `email` alone may be anyone's."),
            false => set("OIDC_TRUST_EMAIL", "true", "Only if nobody gets an address there without proving it."),
        };
        match self.addresses.address(&self.claims) {
            Ok(_) => Vec::new(),
            Err(Doubt::Denied) => vec![note("This person must verify their address at the provider.")],
            Err(Doubt::Unconfirmed) => vec![trust()],
            Err(Doubt::Missing | Doubt::Malformed) => {
                let holds_one =
                    |claim: &&str| self.claims[claim].as_str().is_some_and(|text| Email::parse(text).is_ok());
                let Some(claim) = self.claims_about(USUAL_CLAIM).find(holds_one) else {
                    return vec![self.without_an_address()];
                };
                let rule = AddressRule { claim: claim.to_owned(), ..self.addresses };
                let named = set("OIDC_EMAIL_CLAIM", claim, "It holds an address. Users must not be able to edit it.");
                [named].into_iter().chain((rule.address(&self.claims) == Err(Doubt::Unconfirmed)).then(trust)).collect()
            }
        }
    }

    pub fn to_keep_a_session(&self) -> Option<Advice> {
        match self.session_claims() {
            (Some(found), Some(chosen)) if found != chosen => {
                Some(set("OIDC_SESSION_CLAIM", "", format!("The token has no `{chosen}`, so `{found}` is used.")))
            }
            (Some(_), _) => None,
            (None, _) => Some(match self.claims_about("session").find(|claim| self.claims[claim].is_string()) {
                Some(claim) => set("OIDC_SESSION_CLAIM", claim, "If it stays the same when the token is refreshed."),
                None => set("OIDC_SESSION_CLAIM", "sub", "All of a person's sessions are then one."),
            }),
        }
    }

    pub fn warning(&self) -> Option<Advice> {
        let reason =
            "`account` in OIDC_AUDIENCES lets in every client of a Keycloak realm. List your client's id instead.";
        self.env.list("OIDC_AUDIENCES").any(|audience| audience == WHOLE_REALM).then(|| note(reason))
    }

    /// The one that is used, and the one that the operator has chosen.
    fn session_claims(&self) -> (Option<&str>, Option<&str>) {
        let chosen = self.env.get("OIDC_SESSION_CLAIM");
        (naming_claim(&self.claims, chosen).map(|(claim, _)| claim), chosen)
    }

    fn about_the_issuer(&self) -> Option<Advice> {
        let issuer = self.claims["iss"].as_str()?;
        if self.env.get("OIDC_ISSUER").map(without_slash) == Some(without_slash(issuer)) {
            return None;
        }
        Some(match secure_url("iss", issuer) {
            Ok(_) => set("OIDC_ISSUER", issuer, "The token's issuer. Check that it is yours."),
            Err(_) => note(format!("The token's issuer, {issuer}, is no https URL. Get a token whose issuer is one.")),
        })
    }

    fn about_the_audience(&self) -> Option<Advice> {
        if !self.claims["events"].is_null() {
            return Some(note("This is a logout token. Send an ID token or an access token."));
        }
        let sources = [self.claims["iss"].as_str(), self.env.get("OIDC_JWKS_URL")].map(Option::unwrap_or_default);
        if Audiences::from_env(self.env).is_ok_and(|listed| listed.admit(&self.claims, sources)) {
            return None;
        }
        let client = match audience::named(&self.claims) {
            Some(named) => named.into_iter().find(|one| *one != WHOLE_REALM && !one.ends_with("/userinfo")),
            None => sources.into_iter().filter_map(audience::last_part).find(|part| part.starts_with("client_")),
        };
        let Some(client) = client else {
            return Some(note(
                "The token names no client. With Clerk, take one from a page in a browser. With WorkOS, list your \
                 client's id in OIDC_AUDIENCES, and set OIDC_JWKS_URL to the URL that ends in it.",
            ));
        };
        let listed = Vec::from_iter(self.env.list("OIDC_AUDIENCES").chain([client]));
        Some(set("OIDC_AUDIENCES", listed.join(","), format!("The token is for {client}. Check that this is yours.")))
    }

    fn about_the_algorithm(&self) -> Option<Advice> {
        let used = &self.algorithm;
        if used.eq_ignore_ascii_case(self.env.get("OIDC_ALGORITHM").unwrap_or("RS256")) {
            return None;
        }
        Some(match ALGORITHMS.iter().any(|(name, _)| name == used) {
            true => set("OIDC_ALGORITHM", used, "The token is signed with it."),
            false => note(format!("Have the provider sign with RS256, PS256, ES256 or EdDSA, and not with {used}.")),
        })
    }

    fn about_the_keys(&self) -> Advice {
        // Better Auth has no discovery document.
        let is_better_auths = self.claims["emailVerified"].is_boolean() && self.env.get("OIDC_JWKS_URL").is_none();
        match self.claims["iss"].as_str().filter(|_| is_better_auths).map(without_slash) {
            Some(issuer) => {
                set("OIDC_JWKS_URL", format!("{issuer}/api/auth/jwks"), "Where Better Auth keeps its keys.")
            }
            None => note("The token's key was not found. Set OIDC_JWKS_URL to the URL of the provider's keys."),
        }
    }

    fn without_an_address(&self) -> Advice {
        note(if self.claims["token_use"] == "access" {
            "Send Cognito's ID token. Its access token holds no address."
        } else if self.claims["fva"].is_array() {
            "Set ClerkSecretKeyArn, or add `email` and `email_verified` to Clerk's session token."
        } else {
            "Send the ID token, or have the provider add the address as a claim and name that in OIDC_EMAIL_CLAIM."
        })
    }

    fn claims_about<'b>(&'b self, word: &'b str) -> impl Iterator<Item = &'b str> {
        let names = self.claims.as_object().into_iter().flat_map(|claims| claims.keys());
        // Cognito's users can usually edit their custom attributes.
        let names = names.filter(|claim| !claim.starts_with("custom:"));
        names.map(String::as_str).filter(move |claim| claim.to_lowercase().contains(word) && !is_editable(claim))
    }
}

pub(crate) fn note(reason: impl Into<String>) -> Advice {
    Advice { setting: None, reason: reason.into() }
}

fn set(variable: &'static str, value: impl Into<String>, reason: impl Into<String>) -> Advice {
    Advice { setting: Some((variable, value.into())), reason: reason.into() }
}
