/** The person closed the dialog. The request was not repeated. */
export class ReauthCancelledError extends Error {
  constructor() {
    super("Re-authentication was cancelled.");
    this.name = "ReauthCancelledError";
  }
}

/** The server refused a request. */
export class ApiError extends Error {
  /**
   * @param {Response} response
   * @param {{error?: string, message?: string}} body
   */
  constructor(response, body) {
    super(body.message ?? `The server answered ${response.status}.`);
    this.name = "ApiError";
    this.status = response.status;
    this.code = body.error ?? "unknown";
    /** Seconds, or 0. */
    this.retryAfter = Number(response.headers.get("retry-after")) || 0;
  }
}
