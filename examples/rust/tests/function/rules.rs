//! The example's action under a rule, in today's binary and in the first release's.

use std::path::Path;

use aws_sdk_dynamodb::types::{AttributeValue, Put, TransactWriteItem};
use countersign::internal::operator::Operator;
use countersign::{Action, Countersign, ExpectedUser};
use countersign_tests::Checked;
use countersign_tests::app::ACTION;
use countersign_tests::team::{Member, SETTINGS, waiting};
use serde_json::{Value, json};

use crate::harness::{Example, request, role_allows, send};

/// Sets a rule of one vote for each of `actions`.
async fn rule(example: &Example, actions: &[&str], customs: Value) -> [Member; 2] {
    let members = [example.world.member("admin").await, example.world.member("admin").await];
    let rule = json!({"approvers": [members[0].id, members[1].id], "required": 1});
    let rules: Value = actions.iter().chain(&["update_settings"]).map(|action| (*action, rule.clone())).collect();
    let change = json!({"approvalRules": rules, "customActions": customs});
    example.world.as_super_admin("POST", SETTINGS, change).await.is(200);
    members
}

#[tokio::test]
async fn a_ruled_write_waits_for_its_vote_within_the_templates_role() {
    let example = Example::start().await;
    let (Example { world, owner }, lambda) = (&example, &mut example.lambda().await);
    let [member, _] = rule(&example, &[ACTION], Value::Null).await;
    example.put_project("prj_1", true).await;
    let mut asking = request("prj_1", owner, &owner.token().await);
    asking["headers"]["x-approval-reason"] = json!("No%20longer%20used");
    world.proxy.take_calls();
    let id = waiting(&send(lambda, asking).await);
    let token = owner.token().await;
    assert_eq!(waiting(&send(lambda, request("prj_1", owner, &token)).await), id);

    // The link leads to the stack, and not to this function's own address.
    let page = member.at_the_page(&id).await;
    assert!(
        member.mail_to(&member.email).await[0]["text"].to_string().contains(&format!("{}/approve/", world.stack.url))
    );
    assert_eq!(member.vote_as(&page, &id, "approve").await.text("reason"), "No longer used");
    send(lambda, request("prj_1", owner, &token)).await.refused(409, "conflict");
    assert_eq!(example.projects().await, 1);
    example.put_project("prj_1", false).await;
    send(lambda, request("prj_1", owner, &token)).await.is(204);
    assert_eq!(example.projects().await, 0);

    example.put_project("prj_1", false).await;
    assert_ne!(waiting(&send(lambda, request("prj_1", owner, &owner.token().await)).await), id);
    assert_eq!(example.projects().await, 1);
    for (permission, on_own_table) in example.permissions_used() {
        assert!(role_allows(&permission, on_own_table), "denied: {permission:?}");
    }
}

#[tokio::test]
async fn a_ruled_action_has_room_for_85_writes_with_five_voters_and_a_target() {
    let example = Example::start().await;
    let (Example { world, owner }, mut members) = (&example, Vec::new());
    for _ in 0..6 {
        members.push(world.member("admin").await);
    }
    let (target, rule) = (
        world.passwordless("user").await,
        json!({"approvers": Vec::from_iter(members.iter().map(|member| &member.id)), "required": 5}),
    );
    let action = json!({"permission": null, "summary": "Pay {target:user}"});
    world
        .set(json!({"customActions": {ACTION: action}, "approvalRules": {ACTION: rule, "update_settings": rule}}))
        .await;
    let guard = async |writes: usize| {
        let put = |number: usize| {
            Put::builder().table_name("projects").item("id", AttributeValue::S(number.to_string())).build().unwrap()
        };
        let writes = (0..writes).map(|number| TransactWriteItem::builder().put(put(number)).build());
        let request = lambda_http::http::Request::builder()
            .header("authorization", format!("Bearer {}", owner.access_token))
            .header("x-reauth-token", owner.token().await);
        let action = writes
            .fold(Action::new(ACTION).target(&target.id).expect_user(ExpectedUser::CountersignOnly), Action::write);
        Countersign::on(world.stack.services.clone()).guard(&request.body("").unwrap(), action).await
    };
    assert!(guard(86).await.unwrap_err().to_string().contains("room for 85 writes"));
    assert_eq!(guard(85).await.unwrap_err().code(), "approval_required");
    let id = owner.list("/api/requests").await[0]["id"].as_str().unwrap().to_owned();
    for member in &members[..5] {
        member.vote(&id, "approve").await.is(200);
    }
    assert_eq!(example.projects().await, 0);
    let approval = guard(85).await.unwrap();
    assert_eq!((approval.request_id, approval.approved_by.len(), example.projects().await), (Some(id), 5, json!(85)));
    // A session that was handed off from a provider's takes one more.
    let sizes =
        world.proxy.take_calls().into_iter().filter_map(|call| call.request["TransactItems"].as_array().map(Vec::len));
    assert!(sizes.max().unwrap() < 100);
}

#[tokio::test]
#[ignore = "needs that release's binary, so scripts/check-first-release.sh calls it"]
async fn the_first_release_refuses_a_ruled_action_and_performs_the_others() {
    let example = Example::start().await;
    let (Example { world, owner }, binary) = (&example, std::env::var("FIRST_RELEASE_EXAMPLE").unwrap());
    let lambda = &mut example.lambda_from(Path::new(&binary)).await;
    let action = json!({"permission": null, "summary": "Do it to {target}", "destructive": true});
    let customs = json!({ACTION: action, "refund": action});
    let mut delete = async || {
        example.put_project("prj_1", false).await;
        send(lambda, request("prj_1", owner, &owner.token().await)).await
    };

    rule(&example, &["refund", "delete_user"], customs.clone()).await;
    delete().await.is(204);
    assert_eq!(example.projects().await, 0);

    let operator = Operator(&world.stack.services);
    operator.clear_rules("A test").await.unwrap();
    let [member, _] = rule(&example, &[ACTION], customs).await;
    delete().await.invalid("must be one of `customActions`");
    // Even an approval of this very action is nothing to it.
    let same = json!({"action": ACTION, "target": "prj_1"});
    let id = waiting(&owner.sudo().await.post("/api/auth-client/reauth/consume", same).await);
    member.vote(&id, "approve").await.is(200);
    delete().await.invalid("must be one of `customActions`");
    assert_eq!(example.projects().await, 1);

    operator.clear_rules("A test").await.unwrap();
    delete().await.is(204);
    // That release asks a transaction for the token's item, which its own role allows.
    assert!(
        world.proxy.take_violations().iter().all(|violation| violation.contains("asked a transaction for an item"))
    );
}
