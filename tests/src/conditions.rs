//! Every clause of every condition that a function sends, as `KIND.attribute`, with the test that fails without it.
//! The proxy fails any test in which a function sends another.

use Held::{Beside, By, Idle};

/// Names clauses, with commas between, that the proxy makes always true.
pub const WEAKENED: &str = "COUNTERSIGN_WEAKENED";

#[derive(Clone, Copy)]
pub enum Held {
    By(&'static str),
    /// These other clauses refuse the same. Without them the test still passes, and without this one too it fails.
    Beside(&'static [&'static str], &'static str),
    /// Why it never decides anything.
    Idle(&'static str),
}

const FRESH: Held = Idle("the id is random, and its transaction's audit record shows an earlier try too");
const NEVER_BLOCKED: Held = Idle("all counters share their code, and only the guess limit sets a block");

#[rustfmt::skip]
pub const CONDITIONS: &[(&str, Held)] = &[
    ("ACCOUNT.attributes", By("roles::two_edits_at_once_both_count")),
    ("ACCOUNT.name", By("conditions::accounts::an_edit_undoes_no_other")),
    ("ACCOUNT.ownedAgencies", By("races::a_target_that_changes_in_mid_request_is_judged_again")),
    ("ACCOUNT.pk", By("conditions::requests::a_user_who_is_registered_twice_at_once_keeps_their_request")),
    ("ACCOUNT.securityEpoch", By("approvals::races::an_approver_who_loses_their_factor_meanwhile_is_not_named")),
    ("ACCOUNT.sessionEpoch", By("races::a_sign_in_that_meets_logout_all_gets_a_session_that_works")),
    ("AGENCY.attributes", By("conditions::accounts::an_edit_undoes_no_other")),
    ("AGENCY.name", By("conditions::accounts::an_edit_undoes_no_other")),
    ("AGENCY.ownerId", By("conditions::accounts::an_agency_that_is_deleted_as_it_is_transferred_is_taken_off_its_new_owner")),
    ("AGENCY.pk", FRESH),
    ("APPSESSION.reauthFailures", By("conditions::requests::a_sessions_tenth_failure_stops_a_spending_that_is_under_way")),
    ("AUDIT.pk", By("faults::uncertain::a_request_does_not_take_its_own_earlier_try_for_a_replay")),
    ("CHALLENGE.id", By("conditions::proofs::a_challenge_that_is_replaced_meanwhile_gives_no_token")),
    ("CHALLENGE.pk", By("conditions::proofs::a_challenge_that_is_answered_wrongly_meanwhile_opens_no_session")),
    ("CLIENT.attempts", By("conditions::proofs::parallel_failures_stop_at_a_clients_limit")),
    ("CLIENT.blockedUntil", NEVER_BLOCKED),
    ("CODE.id", By("conditions::proofs::a_code_that_is_replaced_meanwhile_gives_no_token")),
    ("CODES.version", By("codes::limits::parallel_requests_send_no_sixth_code")),
    ("CREDENTIALS.version", By("factors::recovery::two_codes_that_are_used_at_once_are_both_used_up")),
    ("DECOY.pk", FRESH),
    ("EMAIL.pk", By("own_account::of_two_who_confirm_one_address_at_once_one_gets_it")),
    ("EMAILCHANGES.version", By("conditions::proofs::no_sixth_change_of_address_is_begun_beside_the_fifth")),
    ("GEMINI.version", By("conditions::accounts::two_changes_of_the_configuration_at_once_both_count")),
    ("GUESSES.attempts", By("races::fifty_wrong_passwords_get_five_checked")),
    ("GUESSES.blockedUntil", By("conditions::proofs::a_block_that_begins_meanwhile_stops_a_guess")),
    ("HANDOFF.expiresAt", Beside(&["ROSTER.version"], "provider::handoff::a_link_names_the_account_and_works_once_within_a_minute")),
    ("HANDOFF.pk", FRESH),
    ("KEY.keys", By("approvals::keys::one_name_has_one_kind_while_it_has_a_key")),
    ("KEY.pk", By("approvals::keys::a_key_of_the_same_name_finishes_a_request_unless_its_own_is_revoked")),
    ("LINK.pk", By("provider::linking::a_first_request_yields_to_the_operators_link")),
    ("NAME.erasedAt", By("conditions::accounts::the_upkeep_does_not_undo_an_erasure")),
    ("NEWEMAIL.id", By("conditions::proofs::what_is_begun_again_meanwhile_is_not_finished")),
    ("NEWPASSKEY.id", By("conditions::proofs::what_is_begun_again_meanwhile_is_not_finished")),
    ("NEWTOTP.id", By("conditions::proofs::what_is_begun_again_meanwhile_is_not_finished")),
    ("OPENREQUESTS.version", By("conditions::requests::no_eleventh_request_is_made_beside_the_tenth")),
    ("OUTBOX.attempts", Idle("a try whose lease has passed `nextTryAt` is due anyway")),
    ("OUTBOX.nextTryAt", By("mail::a_failure_holds_up_nobody_and_is_tried_again_by_itself")),
    ("OUTBOX.pk", FRESH),
    ("OUTBOX.resentAt", By("mail::resend::a_failed_notice_is_sent_again_once_however_many_ask")),
    ("OUTBOX.state", By("conditions::requests::a_notice_that_the_stream_brings_twice_is_mailed_once")),
    ("REQUEST.confirmation", By("conditions::requests::a_user_who_approves_twice_at_once_summons_the_approvers_once")),
    ("REQUEST.expiresAt", By("conditions::requests::a_request_that_is_approved_at_the_last_moment_is_not_swept")),
    ("REQUEST.id", By("conditions::requests::cancelling_a_request_leaves_its_successor")),
    ("REQUEST.pk", Beside(&["OPENREQUESTS.version"], "conditions::requests::asking_twice_at_once_makes_one_request")),
    ("REQUEST.status", By("apps::faults::an_approval_loses_to_a_rejection_that_lands_first")),
    ("REQUEST.votes", By("approvals::races::votes_that_race_are_each_counted_once_and_approve_once")),
    ("RESET.expiresAt", Beside(&["ACCOUNT.securityEpoch", "CREDENTIALS.version"], "reset::of_parallel_resets_with_one_link_one_sets_its_password")),
    ("RESET.pk", FRESH),
    ("RESETS.attempts", By("reset::parallel_requests_get_three_mails_too")),
    ("RESETS.blockedUntil", NEVER_BLOCKED),
    ("ROSTER.version", By("sessions::parallel_sign_ins_keep_the_cap")),
    ("SESSION.accountId", By("sessions::logout_ends_one_session_even_with_an_expired_token_and_may_be_repeated")),
    ("SESSION.ended", By("provider::sessions::a_sign_out_stops_an_action_that_is_under_way")),
    ("SESSION.epoch", By("conditions::accounts::a_sign_out_stops_an_action_that_is_under_way")),
    ("SESSION.pk", By("conditions::accounts::a_session_that_is_ended_twice_at_once_has_one_record")),
    ("SESSION.reauthFailures", By("conditions::accounts::a_sessions_tenth_failure_stops_an_action_that_is_under_way")),
    ("SESSION.refreshDigest", By("sessions::rotation::two_tabs_that_refresh_at_once_stay_signed_in_and_the_old_token_a_minute_later_ends_the_session")),
    ("SESSION.since", By("provider::shared_sessions::a_late_opening_does_not_take_a_later_sessions_place")),
    ("SETTINGS.version", By("settings::two_changes_at_once_both_count")),
    ("SIGNINS.attempts", By("sign_in::lockout::of_fifteen_parallel_failures_five_are_checked")),
    ("SIGNINS.blockedUntil", NEVER_BLOCKED),
    ("TICKET.pk", FRESH),
    ("TICKET.reauthFailures", By("apps::endings::an_approval_does_not_outlive_any_ending")),
    ("TICKET.securityEpoch", By("apps::accounts::only_the_users_route_changes_an_address_and_the_old_one_is_told")),
    ("TOKEN.action", By("tokens::every_action_refuses_every_bad_token_and_takes_a_good_one_once")),
    ("TOKEN.createdAt", By("settings::a_token_lives_as_long_as_the_settings_say_even_if_it_is_already_out")),
    ("TOKEN.expiresAt", By("conditions::tokens::a_life_that_is_lengthened_does_not_reach_tokens_that_are_out")),
    ("TOKEN.method", By("factors::manage::typing_ones_address_adds_no_factor")),
    ("TOKEN.ownerId", By("conditions::tokens::a_token_is_its_owners_even_in_one_session")),
    ("TOKEN.paramsDigest", By("tokens::every_action_refuses_every_bad_token_and_takes_a_good_one_once")),
    ("TOKEN.pk", FRESH),
    ("TOKEN.securityEpoch", By("conditions::tokens::a_token_is_voided_in_a_session_that_goes_on")),
    ("TOKEN.sessionId", By("tokens::every_action_refuses_every_bad_token_and_takes_a_good_one_once")),
    ("TOKEN.signInId", By("provider::sessions::the_session_is_named_by_the_best_claim_that_the_token_has_or_else_is_the_token")),
    ("TOKEN.target", By("tokens::every_action_refuses_every_bad_token_and_takes_a_good_one_once")),
    ("TOKEN.used", By("races::fifty_requests_with_one_token_change_one_target")),
    ("TOKEN.votesFrom", By("approvals::votes::a_factor_that_was_added_on_a_weaker_proof_waits_a_day_and_cannot_vouch_for_another")),
];

pub(crate) fn is_listed(kind: &str, attribute: &str) -> bool {
    CONDITIONS.iter().any(|(clause, _)| clause.split_once('.') == Some((kind, attribute)))
}
