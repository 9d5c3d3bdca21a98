"use client";
import { approvedFetch } from "countersign-web/approval";
import { useState } from "react";

/** @param {{id: string}} props */
export function ByFetch({ id }) {
  const [status, setStatus] = useState("");
  async function remove() {
    const response = await approvedFetch(`/api/projects/${id}`, { method: "DELETE" });
    setStatus(response.ok ? `Deleted ${id}.` : (await response.json()).message);
  }
  return <p><button onClick={remove}>Delete {id} by fetch</button> <output>{status}</output></p>;
}
