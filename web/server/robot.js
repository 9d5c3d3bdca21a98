// A script, a job or an agent asks with a robot's key, and waits for the approvers.
import { connect } from "./connection.js";
import { unwatch, watchedStep } from "./exit.js";
import { ApprovalError, Wait } from "./wait.js";

export { ApprovalError };

/** @typedef {import("./connection.js").Intent} Intent */
/** @typedef {import("./wait.js").Approval} Approval */
/** @typedef {import("./wait.js").ApprovalRequest} ApprovalRequest */

/**
 * @typedef {object} Waiting
 * @property {(request: ApprovalRequest) => unknown} [onWaiting] Told when the wait begins, and of each vote that does not end it.
 * @property {AbortSignal} [signal]
 * @property {number} [maxWaitMs] By default it waits as long as the request lives.
 */

/** @param {import("./connection.js").Settings} [settings] */
export function createRobot(settings = {}) {
  const calls = connect(settings);
  return {
    /**
     * Resolves only once it has spent an approval of this intent. However else it ends, it withdraws the request.
     * That includes the end of the process, by `process.exit` or by a signal that the program does not handle.
     * @param {Intent} intent @param {Waiting} [waiting] @returns {Promise<Approval>}
     */
    async waitForApproval(intent, { onWaiting, signal, maxWaitMs = Infinity } = {}) {
      if (typeof maxWaitMs !== "number" || !(maxWaitMs >= 0)) throw new TypeError("maxWaitMs must be a number, 0 or above.");
      const [wait, deadline] = [new Wait(calls, intent), performance.now() + maxWaitMs];
      try {
        for (let votesTold; ; ) {
          checkNotAborted(signal);
          // The signal cuts no call short, since only its answer names the request to withdraw.
          const approval = await watchedStep(wait);
          checkNotAborted(signal);
          if (approval) return approval;
          const { request } = wait;
          if (request?.status === "pending" && request.votes.length !== votesTold) {
            votesTold = request.votes.length;
            await onWaiting?.(structuredClone(request));
          }
          const left = deadline - performance.now();
          if (left <= 0) throw new ApprovalError("timeout", "It was not approved in time. Nothing was done.");
          await pause(Math.min(wait.pauseMs, left), signal);
        }
      } catch (error) {
        await wait.withdraw();
        if (error instanceof ApprovalError) error.request ??= wait.request;
        throw error;
      } finally {
        await unwatch(wait);
      }
    },
  };
}

/** @param {AbortSignal} [signal] */
function checkNotAborted(signal) {
  if (!signal?.aborted) return;
  const code = signal.reason?.name === "TimeoutError" ? "timeout" : "aborted";
  throw new ApprovalError(code, "The wait for approval was stopped. Nothing was done.", { cause: signal.reason });
}

/** The signal ends it early. @param {number} ms @param {AbortSignal} [signal] @returns {Promise<void>} */
const pause = (ms, signal) =>
  new Promise((resolve) => {
    const timer = setTimeout(end, signal?.aborted ? 0 : ms);
    signal?.addEventListener("abort", end);
    function end() {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    }
  });
