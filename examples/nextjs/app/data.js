import { createKeyGuard } from "countersign-web/server";
import { cookies } from "next/headers";

/** Stands in for a database. @type {{projects: Set<string>, sessions: Set<string>}} */
export const data = (/** @type {any} */ (globalThis).data ??= { projects: new Set(["apollo", "borealis", "cascade"]), sessions: new Set() });

export async function caller() {
  const session = (await cookies()).get("session")?.value ?? "";
  return data.sessions.has(session) ? { id: 1, email: "sam@example.com", name: "Sam Sample", session } : null;
}

export const guard = createKeyGuard({ caller });
