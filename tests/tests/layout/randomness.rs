//! The library has a fast generator too, which no secret may come from.

use crate::files;

/// For a shard, a pause between tries, and an attempt's name in a counter.
const MAY_USE_THE_FAST_ONE: [&str; 4] =
    ["operator/import/batch.rs", "store/limit.rs", "store/retry.rs", "store/write.rs"];

#[test]
fn secrets_are_drawn_from_the_operating_system_alone() {
    let users_of = |name: &str| {
        let mut users = Vec::from_iter(files("shared/src").into_iter().filter(|(_, text)| text.contains(name)));
        users.sort();
        Vec::from_iter(
            users
                .iter()
                .map(|(path, _)| path.to_string_lossy().replace('\\', "/").rsplit("/src/").next().unwrap().to_owned()),
        )
    };
    assert_eq!(users_of("fastrand"), MAY_USE_THE_FAST_ONE);
    assert_eq!(users_of("getrandom::"), ["base/secret.rs"]);
    let drawing = users_of("random_bytes");
    for file in ["base/secret.rs", "features/factors/totp.rs", "model/recovery.rs", "proof/code.rs"] {
        assert!(drawing.contains(&file.to_owned()), "{file}");
    }
}
