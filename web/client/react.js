"use client";

import { useCallback, useState } from "react";

import { ApiError, ReauthCancelledError } from "./errors.js";

export { GuardedForm, useApproval } from "../approval/react.js";

/**
 * A client's `fetch`, with the state that a button needs. `run` resolves to `undefined` if the person
 * cancels or the request fails, and never rejects.
 * @param {import("./client.js").Client} client
 */
export function useGuardedFetch(client) {
  const [running, setRunning] = useState(0);
  const [error, setError] = useState(/** @type {Error | null} */ (null));
  const run = useCallback(
    /** @param {RequestInfo | URL} input @param {RequestInit} [init] */
    async (input, init) => {
      setRunning((count) => count + 1);
      setError(null);
      try {
        const response = await client.fetch(input, init);
        if (response.ok) return response;
        throw new ApiError(response, (await response.json().catch(() => null)) ?? {});
      } catch (thrown) {
        if (!(thrown instanceof ReauthCancelledError)) setError(/** @type {Error} */ (thrown));
        return undefined;
      } finally {
        setRunning((count) => count - 1);
      }
    },
    [client],
  );
  return { run, pending: running > 0, error };
}
