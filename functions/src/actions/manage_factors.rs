//! The caller's own passkeys, authenticator app and recovery codes.

use countersign::internal::features::factors::{self, passkey, recovery, totp};
use countersign::internal::http::Tickets;
use countersign::internal::model::{MANAGE_FACTORS, Method};
use serde_json::Value;

use crate::answer::ok;
use crate::declaration::unguarded;
use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    // The four guarded routes are one action. This sentence is for an intent that does not say which is meant.
    definition: Definition {
        name: MANAGE_FACTORS,
        permission: None,
        target_type: "user",
        summary: "Add or remove a passkey or an authenticator app, or replace your recovery codes",
        describe,
    },
    description: "Manages the caller's passkeys, authenticator app and recovery codes",
    endpoints: &[
        unguarded("GET", "/api/auth-client/factors", |context| ok(factors::list(context))),
        guarded::<AddAuthenticator>("POST", "/api/auth-client/factors/totp", "{}"),
        unguarded("POST", "/api/auth-client/factors/totp/confirm", |context| ok(totp::confirm(context))),
        guarded::<AddPasskey>("POST", "/api/auth-client/factors/passkeys", "{}"),
        unguarded("POST", "/api/auth-client/factors/passkeys/confirm", |context| ok(passkey::confirm(context))),
        guarded::<RenewRecoveryCodes>("POST", "/api/auth-client/factors/recovery-codes", "{}"),
        guarded::<RemoveFactor>("DELETE", "/api/auth-client/factors/{id}", r#"{"id": "$factor"}"#),
    ],
    needs: Needs {
        reads: &[ItemKind::Credentials, ItemKind::Guesses, ItemKind::NewPasskey, ItemKind::NewTotp],
        checks: &[ItemKind::Settings],
        puts: &[ItemKind::Credentials, ItemKind::NewPasskey, ItemKind::NewTotp, ItemKind::Outbox],
        updates: &[ItemKind::Account, ItemKind::AppSession, ItemKind::Guesses, ItemKind::Ticket],
        deletes: &[ItemKind::NewPasskey, ItemKind::NewTotp],
        tickets: Tickets::OfAppUsers,
        data_key: true,
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    let has_app = sheet.caller()?.factors.contains(&Method::Totp);
    let params = sheet.params();
    match (params.get("operation").and_then(Value::as_str), params.get("id").and_then(Value::as_str)) {
        (Some("add_passkey"), _) => sheet.say("Add a passkey"),
        (Some("add_authenticator"), _) if has_app => {
            sheet.say("Replace your authenticator app with a new one");
            sheet.note("Effect", "Codes from your present app stop working.");
            sheet.destructive("Replace app");
        }
        (Some("add_authenticator"), _) => sheet.say("Add an authenticator app"),
        (Some("replace_recovery_codes"), _) => {
            sheet.say("Replace your recovery codes");
            sheet.note("Effect", "Your present codes stop working.");
            sheet.destructive("Replace codes");
        }
        (_, Some(id)) => factors::describe_removal(sheet, id)?,
        _ if sheet.caller()?.factors.is_empty() => {}
        _ => sheet.destructive("Change factors"),
    }
    sheet.label("operation", "Operation")?;
    sheet.label("id", "Factor id")
}

macro_rules! factor_action {
    ($(#[$attribute:meta])* $name:ident { $($field:ident)? }, |$scene:ident| $plan:expr) => {
        #[derive(Deserialize, Serialize)]
        #[serde(deny_unknown_fields)]
        $(#[$attribute])*
        struct $name { $($field: Id)? }

        impl Action for $name {
            const DEFINITION: Definition = DECLARATION.definition;

            fn target(&self, caller: &Id) -> Option<Id> {
                Some(caller.clone())
            }

            fn reads(&self, caller: &Id) -> Vec<ItemId> {
                vec![ItemId::credentials(caller)]
            }

            async fn plan(&self, $scene: &Scene<'_>) -> Result<Plan> {
                let Self { $($field)? } = self;
                Ok($plan?.needs_real_proof(true))
            }
        }
    };
}

// These three have no body, so the tag is all that tells their intents apart.
factor_action!(
    #[serde(tag = "operation", rename = "add_authenticator")]
    AddAuthenticator {},
    |scene| totp::begin(scene).await
);
factor_action!(
    #[serde(tag = "operation", rename = "add_passkey")]
    AddPasskey {},
    |scene| passkey::begin(scene)
);
factor_action!(
    #[serde(tag = "operation", rename = "replace_recovery_codes")]
    RenewRecoveryCodes {},
    |scene| recovery::renew(scene)
);
factor_action!(RemoveFactor { id }, |scene| factors::remove(scene, id));
