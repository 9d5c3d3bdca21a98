//! The caller's own passkeys, authenticator app and recovery codes.

use countersign::factors::{self, passkey, recovery, totp};

use super::prelude::*;
use crate::ok;

pub static FUNCTION: Function = Function::new(
    "manage-factors",
    &[
        Route::new("GET", "/api/auth-client/factors", |context| ok(factors::list(context))),
        Route::guarded::<AddAuthenticator>("POST", "/api/auth-client/factors/totp"),
        Route::new("POST", "/api/auth-client/factors/totp/confirm", |context| ok(totp::confirm(context))),
        Route::guarded::<AddPasskey>("POST", "/api/auth-client/factors/passkeys"),
        Route::new("POST", "/api/auth-client/factors/passkeys/confirm", |context| ok(passkey::confirm(context))),
        Route::guarded::<RenewRecoveryCodes>("POST", "/api/auth-client/factors/recovery-codes"),
        Route::guarded::<RemoveFactor>("DELETE", "/api/auth-client/factors/{id}"),
    ],
)
.with_data_key();

/// The four routes are one action. A mailed code cannot tell them apart, so it gets this sentence.
pub(super) const DEFINITION: Definition = Definition {
    name: "manage_factors",
    permission: None,
    target_type: "user",
    summary: "Add or remove a passkey or an authenticator app, or replace your recovery codes",
};

macro_rules! factor_action {
    ($name:ident { $($field:ident)? }, $summary:literal, |$scene:ident| $plan:expr) => {
        #[derive(Deserialize, Serialize)]
        #[serde(deny_unknown_fields)]
        struct $name { $($field: Id)? }

        impl Action for $name {
            const DEFINITION: Definition = Definition { summary: $summary, ..DEFINITION };

            fn target(&self, caller: &Id) -> Option<Id> {
                Some(caller.clone())
            }

            fn reads(&self, caller: &Id) -> Vec<Key> {
                vec![Key::credentials(caller)]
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
