// The shapes of the API's answers, as docs/openapi.yaml gives them.

/** @typedef {Record<string, unknown>} Attributes */
/** @typedef {{id: string, email: string, name: string, role: string, status: string, attributes: Attributes, factors?: string[], states?: States, app?: {name: string, userId: string}}} User */
/** @typedef {{invited: boolean, locked: boolean, lockedUntil: string | null, blockedUntil: string | null, hasPassword: boolean, linked: boolean, ownedAgencies: number, createdAt: string | null}} States */
/** @typedef {{id: string, email?: string | null, name?: string | null, deleted?: boolean, erased?: boolean}} Person */
/**
 * @typedef {object} CustomAction
 * @property {string | null} permission
 * @property {string} summary
 * @property {Record<string, string>} [labels]
 * @property {boolean} [destructive]
 * @property {string[]} [secrets]
 * @property {string[]} [shown]
 */
/** @typedef {{id: string, name: string, kind: "app" | "robot", actions: string[], returnOrigins: string[], createdAt: string, lastUsedAt: string | null}} Key */
/** @typedef {{id: string, name: string, ownerId: string, attributes: Attributes}} Agency */
/** @typedef {{id: string, type: "passkey" | "totp", name: string, createdAt: string, votesFrom?: string | null}} Factor */
/** @typedef {{subject: string, text: string, html: string | null}} Template */
/** @typedef {{email: string, methods: string[], providers: string[]}} Detection */
/** @typedef {{id?: string, email?: string, name: string}} Approver An application's user is told only the name. */
/** @typedef {{approvers: string[], required: number, hours?: number, when?: {param: string, atLeast: number}}} Rule */

/**
 * @typedef {object} ApprovalRequest
 * @property {string} id
 * @property {"pending" | "approved" | "used" | "rejected" | "cancelled" | "expired"} status
 * @property {string | null} cause
 * @property {"user" | "approvers" | "asker" | null} waitingFor
 * @property {string} action
 * @property {string | null} target
 * @property {Record<string, unknown>} params
 * @property {string} summary
 * @property {import("../client/details.js").Detail[]} details
 * @property {boolean} destructive
 * @property {string} [button]
 * @property {{kind: "app" | "robot" | "user", name: string, email?: string, user?: {email: string}}} requester
 * @property {string} askedBy
 * @property {string | null} shownReason
 * @property {Approver[]} approvers
 * @property {(Approver & {vote: "for" | "against"})[]} votes
 * @property {number} required
 * @property {string} createdAt
 * @property {string} expiresAt
 * @property {"asker" | "approver"} [viewer]
 * @property {boolean} [canVote]
 * @property {boolean} [isCustom]
 */

/**
 * @typedef {object} Me
 * @property {User} user
 * @property {string[]} permissions
 * @property {Record<string, unknown>} scopes
 * @property {string[]} roles
 * @property {string[]} manageableRoles
 * @property {string | null} viewAs
 * @property {boolean} canViewAs
 * @property {number | null} idleSeconds
 * @property {boolean} [isApprover]
 * @property {boolean} [hasRules]
 */

/**
 * @typedef {object} Session
 * @property {string} id
 * @property {boolean} current
 * @property {string | null} browser
 * @property {string | null} system
 * @property {string} deviceType
 * @property {string | null} ip
 * @property {string} lastActiveAt
 */

/**
 * @typedef {object} AuditRecord
 * @property {string} id
 * @property {string} time
 * @property {string} event
 * @property {string | null} action
 * @property {string | null} actorId
 * @property {string | null} targetType
 * @property {string | null} targetId
 * @property {string | null} ip
 * @property {string | null} userAgent
 * @property {string | null} tokenId
 * @property {string | null} [summary]
 * @property {Record<string, any>} details
 * @property {Record<string, Person>} [names] By id. An agency has only its `name`.
 */

/**
 * @typedef {object} MailEvent
 * @property {string} eventKey
 * @property {boolean} active
 * @property {boolean} canSwitchOff
 * @property {Template} template
 * @property {Template} defaultTemplate
 * @property {string[]} placeholders
 */

/**
 * @typedef {object} OutboxItem
 * @property {string} id
 * @property {"mail" | "notice" | "provider"} kind
 * @property {string} event
 * @property {string} to
 * @property {string | null} accountId
 * @property {boolean} canResend
 * @property {string | null} whyNot
 * @property {string | null} resentAt
 * @property {string} state
 * @property {number} attempts
 * @property {string | null} lastError
 * @property {string} createdAt
 */

export {};
