// Every page, in the order of the navigation.

import { demo, kit } from "./dev.js";
import { account } from "./pages/account.js";
import { agencies } from "./pages/agencies.js";
import { approvals } from "./pages/approvals.js";
import { audit } from "./pages/audit.js";
import { customActions } from "./pages/custom-actions.js";
import { forgotPassword } from "./pages/forgot-password.js";
import { gemini } from "./pages/gemini.js";
import { handoff } from "./pages/handoff.js";
import { keys } from "./pages/keys.js";
import { outbox } from "./pages/outbox.js";
import { resetPassword } from "./pages/reset-password.js";
import { rules } from "./pages/rules.js";
import { settings } from "./pages/settings.js";
import { templates } from "./pages/templates.js";
import { userPage } from "./pages/user.js";
import { users } from "./pages/users.js";
import { can, publicApi, session } from "./session.js";
import { waitingCount } from "./waiting.js";

/**
 * @typedef {object} Route
 * @property {string} path It may end in `{id}`.
 * @property {string} title
 * @property {import("./icons.js").IconName} [icon] Puts the page in the navigation.
 * @property {() => unknown} [isListed] Keeps it out of the navigation while it is of no use.
 * @property {(me: import("./types.js").Me) => Node} [count] Follows its title there.
 * @property {string} [permission]
 * @property {string} [orPermission] Opens a part of the page too.
 * @property {(me: import("./types.js").Me, id: string) => import("./dom.js").Children} [page] A page that needs a session.
 * @property {() => import("./dom.js").Children} [publicPage]
 */

/** @type {Route[]} */
export const ROUTES = [
  { path: "/users", title: "Users", icon: "users", permission: "users:manage", page: users },
  { path: "/users/{id}", title: "User", permission: "users:manage", orPermission: "audit:view", page: userPage },
  { path: "/agencies", title: "Agencies", icon: "agency", page: agencies },
  {
    path: "/requests",
    title: "Approvals",
    icon: "stamp",
    isListed: () => session.me?.isApprover || session.me?.hasRules,
    count: waitingCount,
    page: approvals,
  },
  { path: "/gemini", title: "Gemini", icon: "spark", permission: "config:manage", page: gemini },
  { path: "/audit", title: "Audit log", icon: "chart", permission: "audit:view", page: audit },
  { path: "/outbox", title: "Outbox", icon: "send", permission: "audit:view", page: outbox },
  { path: "/templates", title: "Mail templates", icon: "mail", permission: "settings:manage", page: templates },
  { path: "/actions", title: "Custom actions", icon: "bolt", permission: "settings:manage", page: customActions },
  { path: "/keys", title: "Keys", icon: "key", permission: "settings:manage", page: keys },
  { path: "/rules", title: "Approval rules", icon: "shield", permission: "settings:manage", page: rules },
  { path: "/settings", title: "Settings", icon: "sliders", permission: "settings:manage", page: settings },
  { path: "/account", title: "My account", icon: "person", page: account },
  { path: "/forgot-password", title: "Forgot your password?", publicPage: forgotPassword },
  { path: "/handoff", title: "Open your account", publicPage: handoff },
  { path: "/reset-password", title: "Choose a password", publicPage: resetPassword },
];

if (demo) {
  const { inbox } = demo;
  ROUTES.push({ path: "/inbox", title: "Dev inbox", icon: "inbox", publicPage: () => inbox(kit, publicApi) });
}

/** @param {string} pathname */
export function routeOf(pathname) {
  const [, first, id = ""] = pathname.match(/^(\/[^/]+)(?:\/([\w-]{1,128}))?$/) ?? [];
  return { route: ROUTES.find(({ path }) => path === (id ? `${first}/{id}` : first)), id };
}

/** @param {Route} route */
export const isAllowed = ({ permission, orPermission }) => !permission || can(permission) || (orPermission !== undefined && can(orPermission));

export const navigation = () => ROUTES.filter((route) => route.icon && isAllowed(route) && (!route.isListed || route.isListed()));
