// What the filter "What happened" offers.

import { ACTIONS } from "../actions.js";
import { withQuery } from "../address.js";
import { entryOf, inWords } from "../text.js";
import { DEEDS } from "./deeds.js";
import { FAILURES } from "./events.js";

/** @typedef {[query: string, label: string]} Choice Its part of the address. */

/** @param {{event?: string, action?: string, without?: string, all?: string}} filters */
export const queryOf = ({ event = "", action = "", without = "", all = "" }) => withQuery("", { event, action, without, all }).slice(1);

/** The API takes up to eight. @param {string} label @param {...string} names @returns {Choice} */
const events = (label, ...names) => [queryOf({ event: names.join() }), label];

/** @param {string} label @param {string} action @returns {Choice} */
export const ofAction = (label, action) => [queryOf({ action }), label];

/** By the name of their group. @type {Record<string, Choice[]>} */
export const CHOICES = {
  Overview: [
    ["", "Everything"],
    events("Failures and refusals", ...Object.keys(FAILURES)),
    [queryOf({ without: "auth.login.success,auth.login.factor_required,auth.logout,auth.session.revoked,operator.import" }), "All but sign-ins and imports"],
    [queryOf({ all: "1" }), "Every record, unfolded"],
  ],
  "Guarded actions": ACTIONS.map((action) => ofAction(entryOf(DEEDS, action)?.[0] ?? inWords(action), action)).sort(([, one], [, other]) => one.localeCompare(other)),
  "Signing in": [
    events("Sign-ins", "auth.login.success", "auth.login.factor_required", "auth.handoff.begun", "auth.account.linked"),
    events("Failed sign-ins", "auth.login.failed"),
    events("Sign-outs and ended sessions", "auth.logout", "auth.session.revoked"),
    events("Password resets", "auth.password.reset_request", "auth.password.reset_complete"),
    events("Proofs", "REAUTH_SUCCESS"),
    events("Failed proofs", "REAUTH_FAILED"),
  ],
  "Other changes": [
    events("Requests and votes", "request.created", "action.approve_request", "request.voted_against", "request.approved", "request.rejected", "request.cancelled", "request.expired"),
    events("Users’ details, addresses and factors", "user.updated", "auth.email.changed", "auth.factor.added"),
    events("Agencies created or edited", "agency.created", "agency.updated"),
    events("Invitations and mail sent again", "user.invited", "mail.resent"),
    events("Applications’ users", "app_user.created", "app_user.updated", "app_user.deleted", "app_user.link_made"),
  ],
  "The operator": [
    events("Imports", "operator.import"),
    events("Changes to accounts", "operator.seed_admin", "operator.create_user", "operator.delete_user", "operator.unlock", "operator.reset_factors", "operator.link"),
    events("Erasure and retention", "operator.erase_begun", "operator.erase", "operator.set_retention"),
    events("Rules and set-up", "operator.clear_rules", "operator.declare_app", "operator.allow_email_confirmation", "operator.create_agency", "operator.delete_agency"),
  ],
};
