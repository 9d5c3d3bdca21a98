// What the dialog asks of someone who votes on a request, in the console and on the approval page.

/** @typedef {"approve" | "reject"} Verdict The last part of the vote's route. */

const METHODS = ["passkey", "totp"];

/**
 * @param {import("./types.js").ApprovalRequest} request
 * @param {import("./types.js").Detection} person
 * @param {Verdict} verdict
 */
export function ballot({ id, summary, details, destructive, button }, person, verdict) {
  const approves = verdict === "approve";
  return {
    challenge: {
      ...person,
      methods: person.methods.filter((method) => METHODS.includes(method)),
      action: "approve_request",
      target: id,
      params: approves ? {} : { vote: "against" },
      summary,
      details,
      destructive: destructive && approves,
      button,
    },
    strings: {
      title: approves ? "Approve this request" : "Reject this request",
      confirm: approves ? "Approve" : "Reject",
      passkeyHint: "Your vote takes your passkey.",
      noMethod: "A vote takes a passkey or an authenticator app, and this account has neither.",
    },
  };
}
