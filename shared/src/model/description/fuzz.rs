//! What must hold of any custom action's sentence, whatever its params.
#![allow(clippy::unwrap_used, reason = "a panic is how a check fails")]

use serde_json::json;

use super::definition::Wording;
use super::names::Reader;
use crate::base::input;
use crate::model::intent::Intent;
use crate::model::policy::Grants;
use crate::model::settings::CustomAction;
use crate::store::Snapshot;

impl CustomAction {
    /// The first line is the sentence, and the rest the params.
    pub fn fuzz(data: &[u8]) {
        let data = String::from_utf8_lossy(data);
        let (summary, params) = data.split_once('\n').unwrap_or((&data, ""));
        let Ok(params) = input::object(params.as_bytes()) else { return };
        let wording = Wording::Custom(serde_json::from_value(json!({"permission": null, "summary": summary})).unwrap());
        let (grants, nothing) = (
            Grants { hidden_fields: ["margin"].into_iter().collect(), ..Grants::hiding_nothing() },
            Snapshot::default(),
        );
        let describe = |margin: u8| {
            let mut intent = Intent::new("own", None, params.clone());
            intent.params.insert("margin".to_owned(), json!(margin));
            wording.describe(&intent, &Reader::new(None, &grants, &nothing), &[]).unwrap()
        };
        let shown = describe(1);
        assert_eq!(json!(shown), json!(describe(2)), "a hidden field shows");
        let others = params.keys().filter(|name| !["margin", "$call"].contains(&name.as_str()));
        assert!(shown.details.len() > others.count(), "a param is left out");
        let reorders = |character: char| matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        assert!(
            !shown.summary.contains(char::is_control) && !json!(shown).to_string().contains(reorders),
            "{}",
            json!(shown)
        );
    }
}

#[test]
fn the_kept_inputs_pass() {
    crate::base::seeded::replay("summary", CustomAction::fuzz);
}
