import { GuardedForm } from "countersign-web/react";

import { deleteProject, signIn } from "./actions.js";
import { ByFetch } from "./by-fetch.js";
import { caller, data } from "./data.js";

export default async function Projects() {
  if (!(await caller())) return <form action={signIn}><button>Sign in as Sam</button></form>;
  return [...data.projects].map((id) => (
    <section key={id}>
      <h2>{id}</h2>
      <GuardedForm action={deleteProject}><button name="id" value={id}>Delete {id} by action</button></GuardedForm>
      <ByFetch id={id} />
    </section>
  ));
}
