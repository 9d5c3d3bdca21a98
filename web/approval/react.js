// A server action that is guarded with a key, from a React form or button.

import { createElement, useEffect, useRef, useState } from "react";

import { approve, decode, encode, resume } from "./index.js";

/**
 * @template Value
 * @typedef {{ok: true, value: Value} | {ok: false, error: string, message: string}} Result
 */

/**
 * @template Input, Value
 * @typedef {(input: Input, step?: import("./index.js").Step) => Promise<Result<Value>>} GuardedAction
 */

/**
 * A page that is loaded again cannot tell one server action from another, but its hooks mount in the same order. One
 * that resumes another's call asks for another intent, which is refused.
 * @type {unknown[]}
 */
const mounted = [];

/**
 * `run` takes the person through the approval, and resolves to the action's result. Cancelling is a result too, whose
 * `error` is `cancelled`. Only what the action itself throws is thrown.
 * @template Input, Value
 * @param {GuardedAction<Input, Value>} action
 * @param {import("./index.js").Options & {onResult?: (result: Result<Value>) => unknown}} [options]
 */
export function useApproval(action, options = {}) {
  const [result, setResult] = useState(/** @type {Result<Value> | null} */ (null));
  const [pending, setPending] = useState(false);
  const rethrow = useRethrow();
  const underWay = useRef(/** @type {Promise<Result<Value>> | null} */ (null));
  const name = () => `hook ${mounted.indexOf(underWay)}`;

  /** @param {Input} input @returns {import("./index.js").Send<Result<Value>>} */
  const sender = (input) => async (step) => {
    const answer = await action(input, step);
    // An action that redirects has no result.
    return { result: answer, said: answer?.ok === false ? answer : {} };
  };

  /** @template {Result<Value> | undefined} Outcome @param {Outcome} outcome */
  function report(outcome) {
    if (outcome) {
      setResult(outcome);
      options.onResult?.(outcome);
    }
    return outcome;
  }

  /** @param {Input} input */
  function run(input) {
    setPending(true);
    underWay.current ??= pack(input)
      .then((call) => approve(sender(input), { name: name(), call, route: emptied(call) }, options))
      .then(report)
      .finally(() => {
        underWay.current = null;
        setPending(false);
      });
    return underWay.current;
  }

  useEffect(() => {
    mounted.push(underWay);
    // For a person who was sent away because the pop-up was blocked.
    const senderOf = (/** @type {Packed} */ call) => sender(unpack(call));
    resume(name(), senderOf, senderOf, options).then(report, rethrow);
    return () => void mounted.splice(mounted.indexOf(underWay), 1);
  }, []);
  return { run, pending, result };
}

/**
 * A `<form>` whose `action` is a guarded server action. It shows a refusal, and keeps what was typed.
 * @template Value
 * @param {Omit<import("react").FormHTMLAttributes<HTMLFormElement>, "action"> & import("./index.js").Options &
 *   {action: GuardedAction<FormData, Value>, onResult?: (result: Result<Value>) => unknown}} props
 */
export function GuardedForm({ action, onResult, strings, children, ...props }) {
  // The form itself says that it was sent for approval.
  const { run, pending, result } = useApproval(action, { onResult, strings: { ...strings, sent: "" } });
  const rethrow = useRethrow();
  /** @param {import("react").SubmitEvent<HTMLFormElement>} event */
  function onSubmit(event) {
    props.onSubmit?.(event);
    if (event.defaultPrevented) return;
    event.preventDefault();
    const form = event.currentTarget;
    run(new FormData(form, event.nativeEvent.submitter)).then((outcome) => outcome?.ok && form.reset(), rethrow);
  }
  const refusal = !pending && result?.ok === false && result.error !== "cancelled" && result;
  const problem = refusal && createElement("p", { role: "alert" }, refusal.error === "approval_pending" ? (strings?.sent ?? refusal.message) : refusal.message);
  // With an action, React holds a submission that comes before the page is hydrated.
  const early = (/** @type {FormData} */ data) => run(data).then(() => {});
  return createElement("form", { ...props, action: early, onSubmit, "aria-busy": pending }, children, problem);
}

/** Hands an error to the nearest boundary, as React does for a form's action. A framework's redirect is one too. */
function useRethrow() {
  const [, setState] = useState();
  return (/** @type {unknown} */ error) =>
    setState(() => {
      throw error;
    });
}

/** @typedef {{input?: any, fields?: [string, any][]}} Packed An action's input, as JSON. */

/** The guard gives the storage key without reading the input, so an empty one will do. @param {Packed} call */
const emptied = ({ fields }) => (fields ? { fields: [] } : {});

/** @param {unknown} input @returns {Promise<Packed>} */
async function pack(input) {
  if (!(input instanceof FormData)) return { input };
  const part = async (/** @type {FormDataEntryValue} */ value) =>
    typeof value === "string" ? value : { name: value.name, type: value.type, bytes: await encode(value) };
  return { fields: await Promise.all([...input].map(async ([name, value]) => [name, await part(value)])) };
}

/** @param {Packed} call */
function unpack({ input, fields }) {
  const form = new FormData();
  for (const [name, value] of fields ?? []) {
    form.append(name, typeof value === "string" ? value : new File([decode(value.bytes)], value.name, { type: value.type }));
  }
  return fields ? form : input;
}
