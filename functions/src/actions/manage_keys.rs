//! Makes and revokes the keys with which backends and robots ask for approvals.

use countersign::internal::http::Response;
use countersign::internal::model::{Key, KeyScope};

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "manage_keys",
        permission: Some("settings:manage"),
        target_type: "key",
        summary: "Make a key for {name}",
        describe,
    },
    description: "Makes and revokes keys",
    endpoints: &[
        guarded::<MakeKey>(
            "POST",
            "/api/admin/keys",
            r#"{"name": "Shop", "kind": "app", "actions": ["delete_project"], "returnOrigins": ["https://shop.example.com"]}"#,
        ),
        guarded::<RevokeKey>("DELETE", "/api/admin/keys/{id}", r#"{"id": "$key"}"#),
    ],
    needs: Needs {
        reads: &[ItemKind::Key],
        puts: &[ItemKind::Key],
        updates: &[ItemKind::Key],
        deletes: &[ItemKind::Key],
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    let Some(id) = sheet.target() else {
        sheet.note(
            "Effect",
            match sheet.params().get("kind").is_some_and(|kind| kind == "robot") {
                true => "Its holder may ask for these actions, and you may not vote on what a robot of this name asks.",
                false => "Its holder speaks for every user of the application with this name.",
            },
        );
        let labels =
            [("name", "Name"), ("kind", "Kind"), ("actions", "Actions"), ("returnOrigins", "May send people back to")];
        return labels.into_iter().try_for_each(|(name, label)| sheet.label(name, label));
    };
    match sheet.get::<Key>(ItemId::key(&id))? {
        Some(key) => sheet.say_of("Revoke a key of", key.scope.name.as_str()),
        None => sheet.say("Revoke the key {target}"),
    }
    sheet.note("Effect", "It stops working at once, and its open requests are cancelled.");
    sheet.destructive("Revoke key");
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(transparent)]
pub struct MakeKey(KeyScope);

impl Action for MakeKey {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        self.0.reads()
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let (text, key) = Key::draw(self.0.clone(), &scene.caller.account.id, &scene.settings, scene.now)?;
        let mut answer = key.view();
        answer["key"] = json!(text.expose());
        Ok(Plan::answering(Response::json(201, answer))
            .write(key.creation(&scene.snapshot)?)
            .needs_real_proof(true)
            .audit(json!({"made": key.scope}))
            .creates(key.id))
    }
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct RevokeKey {
    #[serde(skip_serializing)]
    id: Id,
}

impl Action for RevokeKey {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![ItemId::key(&self.id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let key = Key::find(&scene.snapshot, &self.id)?;
        Ok(Plan::new(json!({"id": key.id, "name": key.scope.name, "deleted": true}))
            .write(key.revocation())
            .needs_real_proof(true)
            .audit(json!({"revoked": key.scope})))
    }
}
