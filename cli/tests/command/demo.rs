//! `countersign demo`

use countersign_cli::local::DEMO_PASSWORD;

use crate::harness::{assert_in_order, countersign, run};

#[tokio::test]
async fn shows_the_main_job_step_by_step() {
    let shown = run(&mut countersign(&["demo"])).await.success();
    let steps: [&[&str]; 7] = [
        &["1. Sign in", "200 OK", "admin@example.com"],
        &["2. Delete a user", "401 reauth_required", "Delete the user sam@example.com"],
        &["3. Re-authenticate with a wrong password", "401 invalid_credentials"],
        &["4. Re-authenticate with the right password", "200 OK", "300 seconds"],
        &["5. Delete the user", "200 OK", "deleted sam@example.com"],
        &["6. Replay", "403 reauth_token_used"],
        &["7. Read the audit trail", "200 OK"],
    ];
    let trail = ["auth.login.success", "REAUTH_FAILED", "REAUTH_SUCCESS", "action.delete_user", "REAUTH_TOKEN_INVALID"];
    let robot: [&[&str]; 4] = [
        &["8. The robot asks", "403 approval_required", "waiting for 1 of"],
        &["9. ops@example.com approves with only the link", "401 reauth_required", "The robot Deploy job asks"],
        &["11. They approve", "200 OK", "12. The robot asks again", "200 OK", "approval of ops@example.com"],
        &["13. It asks a third time", "403 approval_required"],
    ];
    assert_in_order(&shown, &[&steps.concat()[..], &trail, &robot.concat()].concat());
    assert!(!shown.contains('\u{1b}'), "colours are for terminals: {shown:?}");
    assert!(!shown.contains(DEMO_PASSWORD), "{shown}");
}
