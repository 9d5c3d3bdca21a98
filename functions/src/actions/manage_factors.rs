//! The caller's own passkeys, authenticator app and recovery codes.

use countersign::internal::features::factors::{self, passkey, recovery, totp};

use crate::answer::ok;
use crate::declaration::unguarded;
use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    // The four guarded routes are one action. A mailed code cannot tell them apart, so it gets this sentence.
    definition: Definition {
        name: "manage_factors",
        permission: None,
        target_type: "user",
        summary: "Add or remove a passkey or an authenticator app, or replace your recovery codes",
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
        puts: &[ItemKind::Credentials, ItemKind::NewPasskey, ItemKind::NewTotp, ItemKind::Outbox],
        updates: &[ItemKind::Account, ItemKind::Guesses],
        deletes: &[ItemKind::NewPasskey, ItemKind::NewTotp],
        data_key: true,
        ..Needs::GUARD
    },
};

macro_rules! factor_action {
    ($name:ident { $($field:ident)? }, $summary:literal, |$scene:ident| $plan:expr) => {
        #[derive(Deserialize, Serialize)]
        #[serde(deny_unknown_fields)]
        struct $name { $($field: Id)? }

        impl Action for $name {
            const DEFINITION: Definition = Definition { summary: $summary, ..DECLARATION.definition };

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

factor_action!(AddAuthenticator {}, "Add an authenticator app", |scene| totp::begin(scene).await);
factor_action!(AddPasskey {}, "Add a passkey", |scene| passkey::begin(scene));
factor_action!(RenewRecoveryCodes {}, "Replace your recovery codes", |scene| recovery::renew(scene));
factor_action!(RemoveFactor { id }, "Remove a passkey or an authenticator app", |scene| factors::remove(scene, id));
