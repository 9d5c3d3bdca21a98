//! Frameworks' tables, read by what their columns mean.

use serde_json::json;

use super::{assert_bad_rows, assert_reported, import, json_lines, outcomes, trail};
use crate::harness::Dev;

const PREVIEW: [&str; 2] = ["--dry-run", "--list"];
const PAST: &str = "2024-05-06 07:08:09";
const FUTURE: &str = "2190-05-06 07:08:09";

/// Each row ends in `>` and what it becomes. `PAST` and `FUTURE` stand for times.
async fn assert_read(dev: &Dev, header: &str, rows: &[&str], options: &[&str]) {
    let rows = Vec::from_iter(rows.iter().enumerate().map(|(n, row)| (n, row.split_once('>').unwrap())));
    let cells: String = rows.iter().map(|(n, (cells, _))| format!("u{n}@example.com,{cells}\n")).collect();
    let cells = cells.replace("PAST", PAST).replace("FUTURE", FUTURE);
    for header in [header.to_owned(), header.to_lowercase()] {
        let finished = import(dev, format!("{header}\n{cells}"), &[&PREVIEW, options].concat()).await;
        let expected = Vec::from_iter(rows.iter().map(|(n, (_, outcome))| (format!("u{n}"), outcome.to_string())));
        assert_eq!(outcomes(&finished), expected, "{header}: {finished:?}");
    }
}

#[tokio::test]
async fn nobody_who_was_shut_out_or_unverified_is_active() {
    let dev = Dev::start().await;
    #[rustfmt::skip]
    let tables: [(&str, &[&str]); 24] = [
        // Laravel
        ("email,email_verified_at,remember_token,deleted_at",
            &["PAST,x,NULL>active", "NULL,,>unverified", "PAST,,PAST>deactivated", "0000-00-00 00:00:00,,>unverified"]),
        // Devise
        ("email,confirmation_token,confirmed_at,confirmation_sent_at,unconfirmed_email,unlock_token,locked_at,discarded_at",
            &["x,PAST UTC,PAST,new@example.com,,,>active", "x,,PAST,,,,>unverified", ",PAST,,,x,PAST,>suspended", ",PAST,,,,,PAST>deactivated"]),
        // ASP.NET Identity
        ("Email,EmailConfirmed,PhoneNumberConfirmed,TwoFactorEnabled,LockoutEnd,LockoutEnabled,AccessFailedCount",
            &["True,False,False,,True,2>active", "1,0,0,PAST +00:00,1,0>active", "1,0,0,9999-12-31 23:59:59.9999999 +00:00,1,0>suspended", "0,1,0,,1,0>unverified"]),
        // WordPress
        ("user_email,user_login,user_activation_key,user_status,spam,deleted",
            &["a,1715:x,0,0,0>active", "b,,1,0,0>suspended", "c,,0,1,0>suspended", "d,,0,0,1>deactivated"]),
        // Devise with invitations, Joomla, Magento and GitLab
        ("email,invitation_token,invitation_sent_at,invitation_accepted_at", &[",,>active", ",PAST,PAST>active", "x9,PAST,>unverified"]),
        ("email,block,activation", &["0,>active", "0,x9>active", "1,x9>suspended"]),
        ("email,rp_token,confirmation", &["x,NULL>active", ",x9>unverified"]),
        ("email,state,roles", &["ldap_blocked,a:0:{}>suspended", "active,null>active"]),
        ("email,access_token,expires_at,approved,approved_by", &["x,PAST,1,>active", "x,PAST,0,7>deactivated"]),
        ("email,subscription,encrypted_password", &["\"{\"\"status\"\":\"\"cancelled\"\"}\",null>active"]),
        // Drupal
        ("mail,init,status", &["a,1>active", "b,0>deactivated"]),
        // Auth.js
        ("email,emailVerified", &["1714979289000>active", "2024-05-06T07:08:09.000Z>active", ">unverified"]),
        // Better Auth
        ("email,emailVerified,banned,banReason,banExpires",
            &["1,0,,>active", "1,1,spam,>suspended", "1,1,spam,FUTURE>suspended", "1,1,spam,PAST>active", "1,1,,0>suspended"]),
        // Spring Security
        ("email,enabled,account_non_locked,account_non_expired,credentials_non_expired",
            &["t,t,t,f>active", "f,t,t,t>deactivated", "t,f,t,t>suspended", "t,t,f,t>deactivated"]),
        // Strapi, Directus, GitLab and Sorcery
        ("email,confirmed,blocked", &["true,>active", "true,true>suspended", "false,false>unverified"]),
        ("email,status", &["Active>active", ">active", "archived>deactivated", "LOCKED_OUT>suspended", "unverified>unverified"]),
        ("email,state,lock_version", &["active,3>active", "blocked,0>suspended", "deactivated,0>deactivated"]),
        ("email,activation_state,lock_expires_at", &["active,PAST>active", "pending,>unverified", "active,FUTURE>suspended"]),
        // Go's zero time, and Postgres's end of time.
        ("email,DeletedAt,banned_until", &["0001-01-01T00:00:00Z,>active", ",infinity>suspended", ",1/2/2190>suspended", ",1/2/2024>active"]),
        ("email,approved_at,valid_until", &["PAST,>active", "PAST,FUTURE>active", ",>deactivated", "PAST,PAST>deactivated"]),
        // PHP writes false as nothing. Where a file has a word for it, nothing is no value.
        ("email,is_active", &["1>active", ">deactivated"]),
        ("email,is_active", &["0>deactivated", ">active"]),
        ("email,city,state", &["Austin,TX>active", "Reno,banned>suspended"]),
        ("email,role", &["member>active", "banned>suspended", "ROLE_DISABLED>deactivated"]),
    ];
    for (header, rows) in tables {
        assert_read(&dev, header, rows, &[]).await;
    }
}

#[tokio::test]
async fn in_json_a_key_that_others_have_counts_as_an_empty_cell() {
    let time = json!({"$date": {"$numberLong": "1714979289000"}});
    let users = json!([
        {"email": "a@example.com"},
        {"email": "b@example.com", "verifiedAt": time, "approved": true},
        {"email": "c@example.com", "verifiedAt": time, "approved": true, "deletedAt": time},
        {"email": "d@example.com", "verifiedAt": time},
    ]);
    let finished = import(&Dev::start().await, users.to_string(), &PREVIEW).await;
    assert_eq!(
        json!(outcomes(&finished)),
        json!([["a", "unverified"], ["b", "active"], ["c", "deactivated"], ["d", "deactivated"]])
    );
    assert!(finished.stderr.contains("Deactivated by `approved`. Accounts: 1."), "{finished:?}");
}

#[tokio::test]
async fn a_column_that_is_not_understood_stops_the_import_by_name_and_nothing_is_written() {
    let dev = Dev::start().await;
    for (column, value, named) in [
        ("kyc_verified_at", "", "`kyc_verified_at` may say"),
        ("shadow_banned", "true", "`shadow_banned` may say"),
        ("ban_reason", "spam", "`ban_reason` may say"),
        ("confirmation_token", "hunter2", "`confirmation_token` may say"),
        ("status", "10", "`status` holds a status that is not known here (line 52)"),
        ("state", "hunter2", "`state` holds a status"),
        ("banned_until", "hunter2", "`banned_until` holds a value that is neither"),
        ("ban_status", "active", "`ban_status` holds a value that is neither"),
        ("banned_until", "6/1/25", "write it as YYYY-MM-DD"),
        ("valid_until", "20240301100000", "`valid_until` holds a value"),
        ("user_type", "banned", "`user_type` may say"),
        ("app_metadata", "\"{\"\"active\"\": false}\"", "`app_metadata.active` may say"),
        ("app_metadata", "\"{\"\"banned\"\": true}\"", "`app_metadata.banned` may say"),
    ] {
        let rows: String = (0..50).map(|n| format!("u{n}@example.com,\n")).collect();
        let users = format!("email,{column}\n{rows}last@example.com,{value}\n");
        let finished = import(&dev, &users, &[]).await;
        finished.assert_failure(1, named);
        assert!(!finished.stderr.contains("hunter2"));
        import(&dev, &users, &["--dry-run", "--ignore", column]).await.success();
    }
    let beside = "email,banned_until,banned_by_admin\na@example.com,,true\n";
    import(&dev, beside, &[]).await.assert_failure(1, "`banned_by_admin` may say");
    assert_eq!(trail(&dev).await.len(), 0);
}

#[tokio::test]
async fn the_operator_can_say_what_a_column_means() {
    let dev = Dev::start().await;
    let options = ["--column=Correo=email", "--column=status=active", "--column=meta.banned=banned"];
    let rows =
        ["1,>active", "0,>deactivated", "1,\"{\"\"banned\"\":true}\">suspended", "1,\"{\"\"banned\"\":false}\">active"];
    assert_read(&dev, "Correo,status,meta", &rows, &options).await;
    for (option, cause) in [
        ("--column=status=whatever", "a usual name"),
        ("--column=status=kyc_status", "a usual name"),
        ("--ignore=stauts", "`stauts`, which is no column"),
        ("--role=editor=wizard", "the roles are"),
    ] {
        import(&dev, "email,status\na@example.com,active\n", &[option]).await.assert_failure(2, cause);
    }
}

#[tokio::test]
async fn a_foreign_role_gives_power_only_if_the_operator_says_so() {
    let dev = Dev::start().await;
    let roles = [
        json!("customer"),
        json!(["ROLE_USER", "ROLE_ADMIN"]),
        json!("Editor"),
        json!("user,admin"),
        json!(2),
        json!(["pm", "tech"]),
    ];
    let users = roles
        .iter()
        .enumerate()
        .map(|(n, role)| format!("{}\n", json!({"email": format!("u{n}@example.com"), "roles": role})));
    let (users, given) = (String::from_iter(users), |text: &str| {
        Vec::from_iter(json_lines(text).iter().map(|user| user["role"].clone()))
    });
    let plain = import(&dev, &users, &PREVIEW).await;
    assert_bad_rows(&plain, &[(5, "unknown role"), (6, "several roles")]);
    assert_eq!(given(&plain.stdout), ["user", "user", "user", "admin"]);
    assert!(plain.stderr.contains("gives no power here; see --role. Accounts: 2."), "{plain:?}");
    let mapped =
        ["--role=ROLE_ADMIN=admin", "--role=editor=pm", "--role=admin=user", "--role=2=tech", "--role=tech=user"];
    let mapped = import(&dev, &users, &[&PREVIEW[..], &mapped].concat()).await.success();
    assert_eq!(given(&mapped), ["user", "admin", "pm", "user", "tech", "pm"]);
}

#[tokio::test]
async fn only_the_operator_makes_a_super_admin() {
    let dev = Dev::start().await;
    let users = "email,role\na@example.com,Super Admin\nb@example.com,super_admin\nc@example.com,pm|SUPER_ADMIN\n";
    let roles = |text: &str| Vec::from_iter(json_lines(text).iter().map(|user| user["role"].clone()));
    let plain = import(&dev, users, &PREVIEW).await;
    assert_reported(&plain, &[2, 3, 4].map(|line| (line, "--role super_admin=super_admin")));
    assert_eq!(roles(&plain.success()), ["user", "user", "pm"]);
    let told = import(&dev, users, &["--list", "--role", "super_admin=super_admin", "--role", "pm=user"]).await;
    assert_eq!(roles(&told.success()), ["super_admin"; 3]);
}

#[tokio::test]
async fn a_row_that_is_no_person_is_skipped_with_a_notice() {
    let dev = Dev::start().await;
    let guardians = json!({"model": "auth.user", "pk": 1, "fields": {"username": "AnonymousUser", "email": ""}});
    let rows = [
        (json!({"username": "service-account-shop", "serviceAccountClientId": "shop"}), "service account"),
        (json!({"email": "service-account-old@placeholder.org", "serviceAccountClientId": "old"}), "service account"),
        (json!({"email": "project_1_bot@example.com", "user_type": "project_bot"}), "bot"),
        (json!({"email": "helper@example.com", "is_bot": true}), "bot"),
        (json!({"email": "", "lower_name": "acme", "type": 1}), "organisation"),
        (json!({"email": null, "is_anonymous": true}), "anonymous"),
        (json!({"localId": "a1", "createdAt": "1714979289000", "providerUserInfo": []}), "anonymous"),
        (guardians, "anonymous"),
        (json!({"uid": 0, "mail": ""}), "the system's own"),
    ];
    let users: String = rows.iter().map(|(row, _)| format!("{row}\n")).collect();
    let users = format!("{}\n{users}", json!({"email": "ann@example.com", "is_bot": false, "is_anonymous": true}));
    let finished = import(&dev, &users, &[]).await;
    assert_reported(&finished, &Vec::from_iter((2..).zip(rows.iter().map(|(_, what)| *what))));
    let said = finished.success();
    assert!(said.starts_with("Created: 1 ") && said.ends_with("Bad rows: 0. Skipped: 9.\n"), "{said}");

    let by_telephone = json!({"users": [{"localId": "b2", "phoneNumber": "+15555550100"}]}).to_string();
    assert_bad_rows(&import(&dev, by_telephone, &[]).await, &[(1, "no email address")]);
    let visitor = format!("a1,,false{}1714979289000,1714979289000,,false,\n", ",".repeat(21));
    assert_reported(&import(&dev, visitor, &[]).await, &[(1, "anonymous")]);
}

#[tokio::test]
async fn an_authenticator_that_was_never_put_to_use_is_left_out() {
    let secret = "GEZDGNBVGY3TQOJQ";
    let users = format!(
        "email,otp_secret,otp_required_for_login\na@example.com,{secret},t\nb@example.com,{secret},f\nc@example.com,,t\n\
        d@example.com,{secret},\n"
    );
    let finished = import(&Dev::start().await, users, &PREVIEW).await;
    assert_reported(&finished, &[(3, "is not in use"), (4, "not imported: `otp_required_for_login`")]);
    let held = Vec::from_iter(json_lines(&finished.success()).iter().map(|user| user["hasAuthenticator"].clone()));
    assert_eq!(held, [true, false, false, true]);
}
