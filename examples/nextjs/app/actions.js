"use server";
import { revalidatePath } from "next/cache";
import { cookies } from "next/headers";

import { data, guard } from "./data.js";

/** Stands in for a real sign-in. */
export async function signIn() {
  const session = crypto.randomUUID();
  data.sessions.add(session);
  (await cookies()).set("session", session, { httpOnly: true, sameSite: "lax" });
}

export const deleteProject = guard.action(
  (form) => ({ action: "delete_project", target: String(form.get("id")) }),
  (form) => {
    data.projects.delete(String(form.get("id")));
    revalidatePath("/");
  },
);
