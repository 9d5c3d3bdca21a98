//! The kinds of item, which `docs/table.md` describes. A function's role names the kinds that it may touch.

macro_rules! kinds {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum ItemKind { $($variant,)* }

        impl ItemKind {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

kinds! {
    Account = "ACCOUNT",
    Email = "EMAIL",
    Former = "FORMER",
    Name = "NAME",
    Link = "LINK",
    Credentials = "CREDENTIALS",
    Agency = "AGENCY",
    Session = "SESSION",
    Roster = "ROSTER",
    Refresh = "REFRESH",
    Reset = "RESET",
    Resets = "RESETS",
    Decoy = "DECOY",
    Token = "TOKEN",
    Code = "CODE",
    Challenge = "CHALLENGE",
    NewTotp = "NEWTOTP",
    NewPasskey = "NEWPASSKEY",
    NewEmail = "NEWEMAIL",
    Codes = "CODES",
    EmailChanges = "EMAILCHANGES",
    Guesses = "GUESSES",
    SignIns = "SIGNINS",
    Client = "CLIENT",
    Handoff = "HANDOFF",
    Key = "KEY",
    Request = "REQUEST",
    OpenRequests = "OPENREQUESTS",
    Ticket = "TICKET",
    AppSession = "APPSESSION",
    Audit = "AUDIT",
    Outbox = "OUTBOX",
    Settings = "SETTINGS",
    Template = "TEMPLATE",
    Gemini = "GEMINI",
    Upkeep = "UPKEEP",
    Seeded = "SEEDED",
}
