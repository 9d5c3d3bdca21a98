//! The words that columns' names are made of. Each list is divided by spaces.

#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Verified,
    Unverified,
    Allowed,
    Deactivated,
    Suspended,
    Expiry,
    Status,
    Not,
    Until,
    Time,
    Address,
    Filler,
}

pub const WORDS: [(Word, &str); 12] = [
    (
        Word::Verified,
        "verified verification verify confirmed confirmation confirm validated validation activated activation \
         emailauthenticated",
    ),
    (Word::Unverified, "unverified unconfirmed"),
    (Word::Allowed, "active enabled enable approved approval allowed allow valid can"),
    (
        Word::Deactivated,
        "disabled disable deactivated deactivation inactive deleted deletion delete del removed discarded archived \
         trashed destroyed erased purged anonymized anonymised closed cancelled canceled terminated termination \
         deprovisioned offboarded revoked rejected expired",
    ),
    (
        Word::Suspended,
        "suspended suspension suspend banned ban blocked block lockout locked lock frozen barred blacklisted \
         denylisted spammer spam prohibited prohibit compromised quarantined",
    ),
    (Word::Expiry, "expires expiry expiration expire"),
    (Word::Status, "status state"),
    (Word::Not, "non not"),
    (Word::Until, "until till til through thru ends end to"),
    (Word::Time, "timestamp datetime date time since utc at on ts dt"),
    (Word::Address, "email mail address"),
    (Word::Filler, "account acct user login logon signin access primary cognito soft flag flg yn out is has was"),
];

/// Words that are never understood, and may still keep someone out. The last are other languages' roots.
pub const SUSPECT: &str = "standing moderat restrict silenced flagged fraud abuse denied kicked paused onhold dormant \
    lapsed pending accountcontrol nologin invalid canauthenticate expelled excluded evicted deceased departed retired \
    withdrawn authorized authorised permitted eligible lifecycle verific sperr gelösch geloesch aktiv bloq activo \
    ativo actif supprim elimin banead banid banni borrad habilit statut estado";
/// Other things that can be verified, switched on or cancelled.
pub const OTHER_SUBJECTS: &str = "phone mobile sms password passwd pwd credential factor 2fa mfa otp backup passkey \
    webauthn sso api session cookie remember reset recovery change invite invitation last newsletter notify \
    notification marketing digest alert subscri billing payment invoice trial plan order shipping beta feature dark \
    theme onboarding tutorial terms privacy consent marital online presence chat comment avatar analytics sync push \
    sound";
/// With another subject these say nothing of the account, unlike `locked` or `deleted`.
pub const MILD: [&str; 8] =
    ["disabled", "disable", "inactive", "closed", "cancelled", "canceled", "revoked", "expired"];
/// With these, a column only goes with another.
pub const DETAILS: &str = "reason note message comment count attempts duration seconds token code key hash sent by";
/// Whole names, of well-known systems, that look like more than they are.
pub const HARMLESS: &str = "lockoutenabled lockversion unconfirmedemail unverifiedemailaddresses pendingemail \
    validsince deleteselfenabled createorganizationenabled disableablecredentialtypes ismoderator moderator \
    allowemail enableapikey tokensvalidaftertime manuallockedtrustlevel grouplockedtrustlevel silencedtill \
    google2faenabled";
/// Systems differ on what these mean.
pub const AMBIGUOUS: &str = "activation confirmation verification otpverified isotpverified hasaccess loginaccess \
    endtime invitationstatus invitestatus invitationaccepted inviteaccepted emailchecked passwordlogindisabled stop";
/// Filled until the person has accepted.
pub const UNTIL_ACCEPTED: &str = "invitationtoken invitetoken";

pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}
