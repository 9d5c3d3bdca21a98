// The shapes of the API's answers, as docs/openapi.yaml gives them.

/** @typedef {Record<string, unknown>} Attributes */
/** @typedef {{id: string, email: string, name: string, role: string, status: string, attributes: Attributes, app?: {name: string, userId: string}}} User */
/** @typedef {{id: string, name: string, actions: string[], returnOrigins: string[], createdAt: string, lastUsedAt: string | null}} Key */
/** @typedef {{id: string, name: string, ownerId: string, attributes: Attributes}} Agency */
/** @typedef {{id: string, type: "passkey" | "totp", name: string, createdAt: string}} Factor */
/** @typedef {{subject: string, text: string, html: string | null}} Template */

/**
 * @typedef {object} Me
 * @property {User} user
 * @property {string[]} permissions
 * @property {string[]} roles
 * @property {string[]} manageableRoles
 * @property {string | null} viewAs
 * @property {boolean} canViewAs
 * @property {number | null} idleSeconds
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
 * @property {Record<string, unknown>} details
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
 * @property {string} event
 * @property {string} to
 * @property {string} state
 * @property {number} attempts
 * @property {string | null} lastError
 * @property {string} createdAt
 */

export {};
