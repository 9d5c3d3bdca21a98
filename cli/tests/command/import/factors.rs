//! Every second factor in a file is imported, or its loss is reported for its owner.

use countersign_cli::local::DEMO_PASSWORD;
use serde_json::{Value, json};
use totp_rs::Totp;

use super::{assert_reported, file, import, json_lines};
use crate::harness::{Dev, Finished};

const PREVIEW: [&str; 2] = ["--dry-run", "--list"];
/// One secret, in base32 and in hexadecimal.
const SECRET: &str = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const KEY: &str = "3132333435363738393031323334353637383930";

fn with_an_app(finished: &Finished) -> Vec<String> {
    let listed = json_lines(&finished.stdout).into_iter().filter(|user| user["hasAuthenticator"] == true);
    listed.map(|user| user["email"].as_str().unwrap().replace("@example.com", "")).collect()
}

fn lines(records: &[Value]) -> String {
    records.iter().map(|record| format!("{record}\n")).collect()
}

#[tokio::test]
async fn djangos_devices_go_to_their_users_by_id_or_by_name() {
    let dev = Dev::start().await;
    let hash = format!("bcrypt${}", bcrypt::hash(DEMO_PASSWORD, 4).unwrap());
    let user = |pk: u8, name: &str| {
        let fields =
            json!({"password": hash, "last_login": null, "username": name, "email": format!("{name}@example.com")});
        json!({"model": "auth.user", "pk": pk, "fields": fields})
    };
    let record = |model: &str, fields: Value| json!({"model": model, "pk": 1, "fields": fields});
    let app = |owner: Value, is_confirmed: bool, digits: u8, drift: i8| {
        let fields = json!({"user": owner, "confirmed": is_confirmed, "key": KEY, "step": 30, "t0": 0, "digits": digits, "drift": drift});
        record("otp_totp.totpdevice", fields)
    };
    let dump = lines(&[
        user(1, "ann"),
        user(2, "ben"),
        user(3, "cat"),
        user(4, "dan"),
        user(5, "eli"),
        app(json!(1), true, 6, 0),
        app(json!(2), false, 6, 0),
        app(json!(["cat"]), true, 6, 1),
        app(json!(3), true, 8, 0),
        record("otp_static.staticdevice", json!({"user": 3, "confirmed": true})),
        record("otp_static.statictoken", json!({"device": 1, "token": "abc"})),
        record("mfa.authenticator", json!({"user": 4, "type": "totp", "data": {"secret": SECRET}})),
        record("mfa.authenticator", json!({"user": 4, "type": "webauthn", "data": {}})),
        app(json!(5), true, 6, 9),
        record("phonenumber.phonedevice", json!({"user": 5, "confirmed": true, "number": "+15555550100"})),
        app(json!(99), true, 6, 0),
    ]);
    let finished = import(&dev, dump, &["--list"]).await;
    assert_reported(
        &finished,
        &[
            (3, "six digits and 30 seconds; `otp_static.staticdevice`"),
            (4, "not imported: `mfa.authenticator (webauthn)`"),
            (5, "not imported: `otp_totp.totpdevice`; `phonenumber.phonedevice`"),
            (16, "belongs to no user"),
        ],
    );
    assert_eq!(with_an_app(&finished), ["ann", "cat", "dan"]);
    let code = Totp::from_url(format!("otpauth://totp/ann?secret={SECRET}")).unwrap().generate_current().to_string();
    assert_eq!(dev.sign_in_with_code("ann@example.com", DEMO_PASSWORD, &code).await.status, 200);
}

#[tokio::test]
async fn each_providers_factors_are_imported_or_named() {
    let otp = json!({"type": "otp", "secretData": json!({"value": "12345678901234567890"}).to_string(),
        "credentialData": json!({"subType": "totp", "digits": 6, "period": 30, "algorithm": "HmacSHA1"}).to_string()});
    let cases = [
        // Keycloak
        (json!({"totp": true, "credentials": [otp, otp]}), "a further `credentials.otp`"),
        (
            json!({"credentials": [{"type": "webauthn"}, {"type": "recovery-authn-codes"}]}),
            "webauthn`; `credentials.recovery",
        ),
        // Auth0
        (
            json!({"mfa_factors": [{"totp": {"secret": SECRET}}, {"phone": {"value": "+1555"}}]}),
            ": `mfa_factors.phone`",
        ),
        (json!({"multifactor": ["guardian"]}), "`multifactor`"),
        // Clerk
        (json!({"totp_enabled": true}), "`totp_enabled`"),
        (json!({"totp_secret": SECRET, "backup_code_enabled": true}), ": `backup_code_enabled`"),
        (json!({"two_factor_enabled": false, "passkeys": [{"id": "idn_1"}]}), ": `passkeys`"),
        // Cognito
        (json!({"MFAOptions": [{"DeliveryMedium": "SMS"}]}), "`MFAOptions`"),
        (json!({"UserMFASettingList": ["SOFTWARE_TOKEN_MFA"]}), "`UserMFASettingList`"),
        // Firebase, Supabase and Okta
        (json!({"mfaInfo": [{"phoneInfo": "+1555"}]}), "`mfaInfo`"),
        (json!({"factors": [{"factor_type": "totp"}]}), "`factors`"),
        (json!({"_embedded": {"factors": [{"factorType": "push"}]}}), "`_embedded.factors`"),
        // Devise and Laravel
        (json!({"encrypted_otp_secret": "c2VjcmV0"}), "`encrypted_otp_secret`"),
        (json!({"two_factor_recovery_codes": "c2VjcmV0"}), "`two_factor_recovery_codes`"),
    ];
    let whole = json!({"totp_secret": SECRET, "mfa_enabled_at": "2024-05-06", "mfa_method": "totp", "passkeys": [],
        "multiFactor": {"enrolledFactors": []}, "backup_code_enabled": false, "webauthn_id": "x9", "last_otp_at": "2024-05-06"});
    let mut users = Vec::from_iter(cases.iter().map(|(user, _)| user.clone()).chain([whole]));
    users.iter_mut().zip(1..).for_each(|(user, n)| user["email"] = json!(format!("u{n}@example.com")));
    let finished = import(&Dev::start().await, lines(&users), &PREVIEW).await;
    assert_reported(&finished, &Vec::from_iter((1..).zip(cases.iter().map(|(_, said)| *said))));
    assert_eq!(with_an_app(&finished), ["u1", "u3", "u6", "u15"]);
    assert!(finished.code == Some(0) && !finished.stderr.contains("c2VjcmV0"), "{finished:?}");
}

#[tokio::test]
async fn a_factor_in_another_table_or_in_the_statuses_is_reported() {
    let dev = Dev::start().await;
    let users = json!([{"id": "1", "email": "ann@example.com"}, {"id": "2", "email": "ben@example.com"}]);
    let factors = json!([{"user_id": "2", "secret": "x"}]);
    let table = |name: &str, data: &Value| format!(r#"{{"type": "table", "name": "{name}", "data": {data}}}"#);
    let tables = format!("[{}, {}]", table("users", &users), table("passkeys", &factors));
    for dump in [tables, json!({"users": users, "passkeys": factors}).to_string()] {
        assert_reported(&import(&dev, dump, &PREVIEW).await, &[(1, "(ben@example.com): a second factor")]);
    }
    let statuses = file("email,multifactor\nANN@example.com,guardian\nelse@example.com,guardian\n");
    let finished = import(&dev, users.to_string(), &["--statuses", statuses.path().to_str().unwrap()]).await;
    assert_reported(&finished, &[(1, "(ann@example.com): a second factor")]);
}
