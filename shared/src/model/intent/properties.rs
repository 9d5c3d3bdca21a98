//! Params that mean the same have one canonical text, and no others share it.

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{Binding, Intent, canonical};

/// What JavaScript holds exactly.
const SAFE_INTEGERS: std::ops::RangeInclusive<i64> = -(1 << 53)..=1 << 53;
/// Few characters, most of them JSON's own, so that a value often looks like structure.
const TEXT: &str = r#"[a1":,\\{}\[\]é\n]{0,4}"#;

fn values() -> impl Strategy<Value = Value> {
    let leaves = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        (-2..3).prop_map(Value::from),
        SAFE_INTEGERS.prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        TEXT.prop_map(Value::from),
        any::<String>().prop_map(Value::from),
    ];
    leaves.prop_recursive(4, 24, 4, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Value::from),
            btree_map(TEXT, inner, 0..4).prop_map(|map| json!(map))
        ]
    })
}

/// As another JSON library might write it: members reversed, spaces, escapes, and every number with an exponent.
fn respelt(value: &Value) -> String {
    let escaped = |text: &str| text.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect::<String>();
    match value {
        Value::Object(object) => {
            let members =
                object.iter().rev().map(|(name, value)| format!("\"{}\" : {}", escaped(name), respelt(value)));
            format!("{{ {} }}", members.collect::<Vec<_>>().join(" ,\n"))
        }
        Value::Array(values) => format!("[ {} ]", values.iter().map(respelt).collect::<Vec<_>>().join(" , ")),
        Value::String(text) => format!("\"{}\"", escaped(text)),
        Value::Number(number) => format!("{:e}", number.as_f64().unwrap()),
        other => other.to_string(),
    }
}

fn with_floats(value: &Value) -> Value {
    match value {
        Value::Object(object) => object.iter().map(|(name, value)| (name, with_floats(value))).collect(),
        Value::Array(values) => values.iter().map(with_floats).collect(),
        Value::Number(number) => json!(number.as_f64()),
        other => other.clone(),
    }
}

proptest! {
    #![proptest_config(crate::base::seeded::config())]

    #[test]
    fn a_challenge_that_comes_back_in_another_spelling_binds_the_same_params(value in values()) {
        let params = json!({"value": value}).as_object().unwrap().clone();
        let intent = Intent::new("delete_project", None, params);
        let (binding, _) = Binding::take_from(&mut serde_json::from_str(&respelt(&json!(intent))).unwrap()).unwrap();
        prop_assert!(binding.params_digest == Some(intent.params_digest()));
    }

    /// So two values that differ cannot have the same text.
    #[test]
    fn the_value_can_be_read_back_from_its_text(value in values()) {
        let read: Value = serde_json::from_str(&canonical(&value)).unwrap();
        prop_assert_eq!(with_floats(&read), with_floats(&value));
    }

    #[test]
    fn neighbouring_integers_stay_apart_where_a_float_would_merge_them(number in 1u64 << 53..u64::MAX) {
        prop_assert_ne!(canonical(&json!(number)), canonical(&json!(number + 1)));
    }

    #[test]
    fn zero_has_no_sign_at_any_depth(depth in 0..4usize) {
        let nested = |zero: Value| (0..depth).fold(zero, |inner, _| json!({"a": [inner]}));
        prop_assert_eq!(canonical(&nested(json!(-0.0))), canonical(&nested(json!(0))));
    }
}
