// Starts the console, and shows the page that the address and the session call for.

import { followAddress, navigate, replaceAddress } from "./address.js";
import { fill, focusHeading } from "./dom.js";
import { errorState, heldBack } from "./feedback.js";
import { watchIdleTime } from "./idle.js";
import { noAccess, notFound } from "./pages/refused.js";
import { signInPage } from "./pages/sign-in.js";
import { isAllowed, navigation, routeOf } from "./routes.js";
import { showSent } from "./sent.js";
import { loadSession, session } from "./session.js";
import { bareFrame, frame } from "./shell.js";

const app = /** @type {HTMLElement} */ (document.getElementById("app"));

session.onChange = render;
heldBack.show = showSent;
followAddress(render);
addEventListener("click", followLink);
watchIdleTime();
start();

function start() {
  loadSession().catch((error) => fill(app, bareFrame(errorState(error, start))));
}

function render() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  document.getElementById("toasts")?.replaceChildren();
  const { title, content } = choosePage();
  document.title = `${title} · Countersign`;
  fill(app, content);
  scrollTo(0, 0);
  const first = app.querySelector("[autofocus]");
  if (first instanceof HTMLElement) first.focus();
  else focusHeading();
}

function choosePage() {
  const { me } = session;
  if (me && ["/", "/sign-in"].includes(location.pathname)) replaceAddress(navigation()[0].path);
  const { route, id } = routeOf(location.pathname);
  if (route?.publicPage) {
    return {
      title: route.title,
      content: me && route.icon ? frame(me, route.publicPage()) : bareFrame(route.publicPage()),
    };
  }
  // The address stays as it is, so signing in leads back to the page and there is no redirect to abuse.
  if (!me) return { title: "Sign in", content: bareFrame(signInPage()) };
  if (!route?.page) return { title: "Page not found", content: frame(me, notFound()) };
  return { title: route.title, content: frame(me, isAllowed(route) ? route.page(me, id) : noAccess(route)) };
}

/** @param {MouseEvent} event */
function followLink(event) {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  if (!link || link.origin !== location.origin || link.target || link.download) return;
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  navigate(link.href);
}
