import { data, guard } from "../../../data.js";

export const DELETE = guard.handler(
  async (_request, /** @type {{params: Promise<{id: string}>}} */ { params }) => ({ action: "delete_project", target: (await params).id }),
  async (_request, { params }) => Response.json({ deleted: data.projects.delete((await params).id) }),
);
