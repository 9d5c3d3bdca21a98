// An application with one destructive endpoint, and one line that guards it.
import { join } from "node:path";
import { fileURLToPath } from "node:url";

import { createGuard } from "countersign-web/server";
import express from "express";

import { baseUrl, port } from "./config.js";

// This application has no sign-in of its own, so Countersign's session says who the caller is.
const guard = createGuard({ baseUrl, expectUser: "countersign-only" });
const projects = new Set(["apollo", "borealis", "cascade"]);
const app = express();

app.get("/api/projects", (_req, res) => {
  res.json([...projects]);
});

app.delete(
  "/api/projects/:id",
  // Refuse what you can first, so that nobody types a password in vain.
  (req, res, next) => (projects.has(req.params.id) ? next() : res.status(404).json({ message: "There is no such project." })),
  guard.express((req) => ({ action: "delete_project", target: req.params.id })),
  (req, res) => {
    projects.delete(req.params.id);
    res.json({ message: `${res.locals.approval.user.email} deleted ${req.params.id}.` });
  },
);

// A bundler would do the work of these two.
app.use("/countersign-web", express.static(fileURLToPath(new URL(".", import.meta.resolve("countersign-web")))));
app.get("/config.json", (_req, res) => {
  res.json({ baseUrl });
});

app.use(express.static(join(import.meta.dirname, "public")));
app.listen(port, "127.0.0.1", (error) => {
  if (error) throw error;
  console.log(`Open http://localhost:${port}`);
});
