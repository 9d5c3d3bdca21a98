openapi: 3.1.0
info:
  title: Countersign
  version: 0.2.0
  summary: Sudo mode for web applications.
  description: |
    A guarded action runs only if a fresh re-authentication token is spent in the same write.
    `api.md` explains the flow and the error codes. Request schemas give the clean form of each value;
    the server also takes pasted forms, such as an id with spaces around it.
    A body is UTF-8 and at most 64 levels deep. A number over about 1e308, or one that its field cannot hold
    exactly, is a 400. Answers have `Cache-Control: no-store`, times are in UTC, and a page ends before 1 MB.
servers:
  - {url: 'http://localhost:8700', description: countersign dev}
security: [{bearer: []}, {cookie: []}]
tags:
  - {name: Sessions, description: Signing in and out.}
  - {name: Password reset, description: Setting a password by a mailed link.}
  - {name: Re-authentication, description: Earning a token.}
  - {name: Guarded actions, description: Each spends a token.}
  - {name: Own account, description: What people do to their own account.}
  - {name: Factors, description: 'Passkeys, authenticator apps and recovery codes.'}
  - {name: Applications, description: 'Keys, requests, and the users of an application with a sign-in of its own.'}
  - {name: Settings, description: The settings and the mail templates.}
  - {name: Directory, description: Reads and edits that need a session but no token.}

paths:
  /auth/login:
    post:
      operationId: signInWithCookies
      summary: Sign in from a browser
      tags: [Sessions]
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SignIn'}}}}
      responses:
        '200':
          description: Signed in. The tokens are only in the cookies.
          headers:
            Set-Cookie: {description: The access cookie and the refresh cookie., schema: {type: string}}
          content: {application/json: {schema: {$ref: '#/components/schemas/CookieSession'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '410': {$ref: '#/components/responses/Expired'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '423': {$ref: '#/components/responses/Locked'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/v1/auth/login:
    post:
      operationId: signIn
      summary: Sign in from a script or a server
      tags: [Sessions]
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SignIn'}}}}
      responses:
        '200':
          description: Signed in.
          content: {application/json: {schema: {$ref: '#/components/schemas/BearerSession'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '410': {$ref: '#/components/responses/Expired'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '423': {$ref: '#/components/responses/Locked'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/refresh:
    post:
      operationId: refreshCookies
      summary: Trade the refresh cookie for new cookies
      tags: [Sessions]
      security: [{refreshCookie: []}]
      responses:
        '200':
          description: Refreshed. The tokens are only in the cookies.
          headers:
            Set-Cookie: {description: The access cookie and the refresh cookie., schema: {type: string}}
          content: {application/json: {schema: {$ref: '#/components/schemas/CookieSession'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/v1/auth/refresh:
    post:
      operationId: refresh
      summary: Trade a refresh token for new tokens
      tags: [Sessions]
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Refresh'}}}}
      responses:
        '200':
          description: Refreshed.
          content: {application/json: {schema: {$ref: '#/components/schemas/BearerSession'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/logout:
    post:
      operationId: signOut
      summary: End this session
      description: It accepts an expired access token.
      tags: [Sessions]
      responses:
        '204':
          description: Signed out.
          headers:
            Set-Cookie: {description: Clears both cookies., schema: {type: string}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/logout-all:
    post:
      operationId: signOutEverywhere
      summary: End all of the caller's sessions
      tags: [Sessions]
      responses:
        '204':
          description: Signed out everywhere.
          headers:
            Set-Cookie: {description: Clears both cookies., schema: {type: string}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/me:
    get:
      operationId: getMe
      summary: Show the caller and what their role may do
      tags: [Sessions]
      parameters: [{$ref: '#/components/parameters/ViewAs'}]
      responses:
        '200':
          description: The caller.
          content: {application/json: {schema: {$ref: '#/components/schemas/Me'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/sessions:
    get:
      operationId: listSessions
      summary: List the caller's live sessions
      tags: [Sessions]
      responses:
        '200':
          description: All of them, on one page.
          content: {application/json: {schema: {$ref: '#/components/schemas/SessionPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/sessions/{id}:
    delete:
      operationId: endSession
      summary: End one of the caller's sessions
      tags: [Sessions]
      parameters: [{$ref: '#/components/parameters/SessionId'}]
      responses:
        '204':
          description: The session has ended.
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /auth/handoff:
    post:
      operationId: beginHandoff
      summary: Trade a provider's token for a link into the console
      tags: [Sessions]
      responses:
        '200':
          description: The link works once, within a minute.
          content: {application/json: {schema: {$ref: '#/components/schemas/Link'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/handoff/check:
    post:
      operationId: checkHandoff
      summary: Name the account of a handoff's link, and spend nothing
      tags: [Sessions]
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/HandoffToken'}}}}
      responses:
        '200':
          description: The account.
          content: {application/json: {schema: {$ref: '#/components/schemas/HandoffAccount'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/handoff/confirm:
    post:
      operationId: confirmHandoff
      summary: Spend a handoff's link on a cookie session
      tags: [Sessions]
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/HandoffToken'}}}}
      responses:
        '200':
          description: Signed in, for an hour at most.
          content: {application/json: {schema: {$ref: '#/components/schemas/CookieSession'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/forgot-password:
    post:
      operationId: forgotPassword
      summary: Ask for a reset link
      tags: [Password reset]
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ForgotPassword'}}}}
      responses:
        '200':
          description: The same answer whether or not the address has an account.
          content: {application/json: {schema: {$ref: '#/components/schemas/Message'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/validate-reset-token:
    get:
      operationId: validateResetToken
      summary: Check a link's token without spending it
      tags: [Password reset]
      security: []
      parameters: [{name: token, in: query, required: true, schema: {$ref: '#/components/schemas/ResetToken'}}]
      responses:
        '200':
          description: The token is live.
          content: {application/json: {schema: {$ref: '#/components/schemas/LiveResetToken'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: validateResetTokenInBody
      summary: The same, with the token in the body, where no proxy logs it
      tags: [Password reset]
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/CheckResetToken'}}}}
      responses:
        '200':
          description: The token is live.
          content: {application/json: {schema: {$ref: '#/components/schemas/LiveResetToken'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /auth/reset-password:
    post:
      operationId: resetPassword
      summary: Set a password and end the account's sessions
      tags: [Password reset]
      security: []
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ResetPassword'}}}}
      responses:
        '200':
          description: The password is set.
          content: {application/json: {schema: {$ref: '#/components/schemas/Message'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/reauth:
    get:
      operationId: detectAdminReauth
      summary: List an admin's methods
      tags: [Re-authentication]
      responses:
        '200': {$ref: '#/components/responses/Detection'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: verifyAdminReauth
      summary: Trade an admin's credential for a token
      tags: [Re-authentication]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Verify'}}}}
      responses:
        '200':
          description: The token.
          content: {application/json: {schema: {$ref: '#/components/schemas/AdminToken'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '410': {$ref: '#/components/responses/Expired'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/reauth:
    get:
      operationId: detectReauth
      summary: List the caller's methods
      tags: [Re-authentication]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      responses:
        '200': {$ref: '#/components/responses/Detection'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/reauth/request:
    post:
      operationId: requestReauth
      summary: Mail a code, or set a passkey's challenge
      tags: [Re-authentication]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/ReauthRequest'}}}}
      responses:
        '200':
          description: It replaces any earlier one of its kind.
          content: {application/json: {schema: {$ref: '#/components/schemas/Requested'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/reauth/confirm:
    post:
      operationId: confirmReauth
      summary: Trade the caller's credential for a token
      tags: [Re-authentication]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Verify'}}}}
      responses:
        '200':
          description: The token.
          content: {application/json: {schema: {$ref: '#/components/schemas/ClientToken'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '410': {$ref: '#/components/responses/Expired'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/auth-client/reauth/consume:
    post:
      operationId: consumeToken
      summary: Spend a token on one of `customActions`
      description: For the application's backend, which forwards its caller's session and token, and acts only on 200.
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Consume'}}}}
      responses:
        '200':
          description: The token is spent and the approval is audited.
          content: {application/json: {schema: {$ref: '#/components/schemas/Approval'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/change-password:
    post:
      operationId: changePassword
      summary: Change the caller's password and end their other sessions
      tags: [Own account, Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ChangePassword'}}}}
      responses:
        '200':
          description: The password is set.
          content: {application/json: {schema: {$ref: '#/components/schemas/ChangedPassword'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/change-email/start:
    post:
      operationId: startEmailChange
      summary: Mail a code to a new address
      description: Five changes may be left unconfirmed in 15 minutes. The old address is told.
      tags: [Own account, Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ChangeEmail'}}}}
      responses:
        '200':
          description: The address is unchanged until the code is confirmed.
          content: {application/json: {schema: {$ref: '#/components/schemas/StartedEmailChange'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/change-email/confirm:
    post:
      operationId: confirmEmailChange
      summary: Finish a change of address with its code
      tags: [Own account]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/CodeConfirmation'}}}}
      responses:
        '200': {$ref: '#/components/responses/User'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '410': {$ref: '#/components/responses/Expired'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/delete-account:
    post:
      operationId: deleteAccount
      summary: Delete the caller's account
      tags: [Own account, Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/TokenOnly'}}}}
      responses:
        '200': {$ref: '#/components/responses/DeletedUser'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/critical-action:
    post:
      operationId: criticalAction
      summary: Suspend the caller's account
      tags: [Own account, Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/CriticalAction'}}}}
      responses:
        '200':
          description: The account is suspended and its sessions have ended.
          content: {application/json: {schema: {$ref: '#/components/schemas/Suspended'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/auth-client/factors:
    get:
      operationId: listFactors
      summary: List the caller's passkeys and authenticator app
      tags: [Factors]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      responses:
        '200':
          description: All of them, on one page.
          content: {application/json: {schema: {$ref: '#/components/schemas/FactorPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/factors/totp:
    post:
      operationId: addAuthenticator
      summary: Begin to add an authenticator app
      description: 'The token''s `params` are `{"operation": "add_authenticator"}`. `{}` is good for any one operation.'
      tags: [Factors, Guarded actions]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/TokenOnly'}}}}
      responses:
        '200':
          description: The secret, which is shown this once.
          content: {application/json: {schema: {$ref: '#/components/schemas/AuthenticatorSecret'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/factors/totp/confirm:
    post:
      operationId: confirmAuthenticator
      summary: Finish adding an authenticator app with one of its codes
      tags: [Factors]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/CodeConfirmation'}}}}
      responses:
        '200': {$ref: '#/components/responses/AddedFactor'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '410': {$ref: '#/components/responses/Expired'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/factors/passkeys:
    post:
      operationId: addPasskey
      summary: Begin to add a passkey
      description: 'The token''s `params` are `{"operation": "add_passkey"}`. At 20 passkeys the answer is 409.'
      tags: [Factors, Guarded actions]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/TokenOnly'}}}}
      responses:
        '200':
          description: The options for `navigator.credentials.create`.
          content: {application/json: {schema: {$ref: '#/components/schemas/PasskeyCreation'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/factors/passkeys/confirm:
    post:
      operationId: confirmPasskey
      summary: Finish adding a passkey with the browser's credential
      tags: [Factors]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/PasskeyConfirmation'}}}}
      responses:
        '200': {$ref: '#/components/responses/AddedFactor'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '410': {$ref: '#/components/responses/Expired'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/factors/recovery-codes:
    post:
      operationId: renewRecoveryCodes
      summary: Replace the recovery codes
      description: 'The token''s `params` are `{"operation": "replace_recovery_codes"}`. Without a factor the answer is 409.'
      tags: [Factors, Guarded actions]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/TokenOnly'}}}}
      responses:
        '200':
          description: The new codes, which are shown this once.
          content: {application/json: {schema: {$ref: '#/components/schemas/RenewedRecoveryCodes'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/factors/{id}:
    delete:
      operationId: removeFactor
      summary: Remove a passkey or the authenticator app
      description: 'The token''s `params` are `{"id": ID}`.'
      tags: [Factors, Guarded actions]
      security: [{bearer: []}, {cookie: []}, {ticket: []}]
      parameters:
        - {$ref: '#/components/parameters/FactorId'}
        - {$ref: '#/components/parameters/ReauthToken'}
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/RemoveFactor'}}}}
      responses:
        '200':
          description: The factor is gone.
          content: {application/json: {schema: {$ref: '#/components/schemas/DeletedFactor'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/reset-factors:
    post:
      operationId: resetFactors
      summary: Remove all of a user's factors
      tags: [Factors, Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ResetFactors'}}}}
      responses:
        '200':
          description: The user has no factors.
          content: {application/json: {schema: {$ref: '#/components/schemas/RemovedFactors'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/stmp/settings:
    get:
      operationId: getSettings
      summary: Show the settings
      tags: [Settings]
      parameters: [{$ref: '#/components/parameters/ViewAs'}]
      responses:
        '200': {$ref: '#/components/responses/Settings'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: updateSettings
      summary: Change the settings
      tags: [Settings, Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SettingsChange'}}}}
      responses:
        '200': {$ref: '#/components/responses/Settings'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/stmp/events:
    get:
      operationId: listMailEvents
      summary: List each mail's switch and template
      tags: [Settings]
      parameters: [{$ref: '#/components/parameters/Cursor'}, {$ref: '#/components/parameters/ViewAs'}]
      responses:
        '200':
          description: All of them, unless they would take over 1 MB.
          content: {application/json: {schema: {$ref: '#/components/schemas/MailEventPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: updateMailEvent
      summary: Change a mail's switch or template
      tags: [Settings, Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/MailEventChange'}}}}
      responses:
        '200':
          description: The mail as it now is.
          content: {application/json: {schema: {$ref: '#/components/schemas/MailEvent'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/delete-user:
    post:
      operationId: deleteUser
      summary: Delete a user
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/DeleteUser'}}}}
      responses:
        '200': {$ref: '#/components/responses/DeletedUsers'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteUserWithDelete
      summary: Delete a user, as POST does
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/DeleteUser'}}}}
      responses:
        '200': {$ref: '#/components/responses/DeletedUsers'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/change-role:
    post:
      operationId: changeRole
      summary: Give a user another role and end their sessions
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ChangeRole'}}}}
      responses:
        '200': {$ref: '#/components/responses/ChangedUsers'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/user-status:
    post:
      operationId: setUserStatus
      summary: Activate or deactivate a user
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SetUserStatus'}}}}
      responses:
        '200': {$ref: '#/components/responses/ChangedUsers'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/users:
    get:
      operationId: listUsers
      summary: List users by address
      description: Needs `users:manage`.
      tags: [Directory]
      parameters:
        - {name: email, in: query, description: The start of an address., schema: {type: string, maxLength: 254}}
        - {name: address, in: query, description: A whole address in any spelling. It takes the place of `email`., schema: {$ref: '#/components/schemas/Email'}}
        - {name: q, in: query, description: 'The start of an address, or the starts of any words of a name.', schema: {type: string}, example: sam}
        - {name: role, in: query, description: Only this role., schema: {$ref: '#/components/schemas/Role'}}
        - {name: status, in: query, description: Those who are invited are active too., schema: {type: string, enum: [active, invited, deactivated, suspended]}}
        - {$ref: '#/components/parameters/With'}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/Cursor'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: A page of users.
          content: {application/json: {schema: {$ref: '#/components/schemas/UserPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createUser
      summary: Create a user and mail them a link to set a password
      description: Needs `users:manage`. Without `name`, one is made from the address.
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/CreateUser'}}}}
      responses:
        '201': {$ref: '#/components/responses/User'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/users/{id}:
    get:
      operationId: getUser
      summary: Show a user
      description: For oneself, or with `users:manage`.
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/UserId'}
        - {$ref: '#/components/parameters/With'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200': {$ref: '#/components/responses/User'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: editUser
      summary: Change a user's name or attributes
      description: For oneself, or with `users:manage`. Another admin needs `admins:manage`.
      tags: [Directory]
      parameters: [{$ref: '#/components/parameters/UserId'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Edit'}}}}
      responses:
        '200': {$ref: '#/components/responses/User'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/users/{id}/sessions:
    get:
      operationId: listUserSessions
      summary: List a user's sessions
      description: For oneself, or for someone who may act on that user.
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/UserId'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: All of them, newest first.
          content: {application/json: {schema: {$ref: '#/components/schemas/SessionPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/users/{id}/invitation:
    post:
      operationId: inviteAgain
      summary: Mail an invited user another link
      description: Needs `users:manage`. Earlier links go on working.
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/UserId'}
      responses:
        '200':
          description: It is queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/Invitation'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/agencies:
    get:
      operationId: listAgencies
      summary: List the agencies that the caller may see, by name
      tags: [Directory]
      parameters:
        - {name: owner, in: query, description: Only this user's., schema: {$ref: '#/components/schemas/Id'}, example: usr_pm}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/Cursor'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: A page of agencies.
          content: {application/json: {schema: {$ref: '#/components/schemas/AgencyPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createAgency
      summary: Create an agency
      description: Needs `agencies:create`, and `agencies:manage` for an owner other than the caller.
      tags: [Directory]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/NewAgency'}}}}
      responses:
        '201': {$ref: '#/components/responses/Agency'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/agencies/{id}:
    get:
      operationId: getAgency
      summary: Show an agency
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/AgencyId'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200': {$ref: '#/components/responses/Agency'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: transferAgency
      summary: Give an agency to another owner
      tags: [Guarded actions]
      parameters:
        - {$ref: '#/components/parameters/AgencyId'}
        - {$ref: '#/components/parameters/ReauthToken'}
        - {$ref: '#/components/parameters/ApprovalReason'}
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/TransferAgency'}}}}
      responses:
        '200': {$ref: '#/components/responses/Agency'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteAgency
      summary: Delete an agency
      tags: [Guarded actions]
      parameters:
        - {$ref: '#/components/parameters/AgencyId'}
        - {$ref: '#/components/parameters/ReauthToken'}
        - {$ref: '#/components/parameters/ApprovalReason'}
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/DeleteAgency'}}}}
      responses:
        '200':
          description: The agency is gone.
          content: {application/json: {schema: {$ref: '#/components/schemas/DeletedAgency'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/agencies/{id}/details:
    patch:
      operationId: editAgency
      summary: Change an agency's name or attributes
      description: Needs `agencies:manage`.
      tags: [Directory]
      parameters: [{$ref: '#/components/parameters/AgencyId'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Edit'}}}}
      responses:
        '200': {$ref: '#/components/responses/Agency'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/gemini-config:
    get:
      operationId: getGeminiConfig
      summary: Show the Gemini configuration
      tags: [Directory]
      parameters: [{$ref: '#/components/parameters/ViewAs'}]
      responses:
        '200': {$ref: '#/components/responses/GeminiConfig'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: changeGeminiConfig
      summary: Change the Gemini configuration
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}, {$ref: '#/components/parameters/ApprovalReason'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/GeminiChange'}}}}
      responses:
        '200': {$ref: '#/components/responses/GeminiConfig'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/audit:
    get:
      operationId: listAudit
      summary: List audit records, newest first
      description: Needs `audit:view`. Every filter that is given must match.
      tags: [Directory]
      parameters:
        - {name: event, in: query, description: 'Up to eight, separated by commas.', schema: {type: string}, example: REAUTH_SUCCESS}
        - {name: without, in: query, description: 'Events to leave out, likewise.', schema: {type: string}}
        - {name: action, in: query, schema: {$ref: '#/components/schemas/Id'}, example: delete_user}
        - {name: actor, in: query, schema: {$ref: '#/components/schemas/Id'}, example: usr_admin}
        - {name: target, in: query, schema: {type: string}, example: usr_sam}
        - {name: person, in: query, description: As actor or as target., schema: {$ref: '#/components/schemas/Id'}}
        - {name: related, in: query, description: "A record's id. It finds its proofs, request and votes.", schema: {$ref: '#/components/schemas/Id'}}
        - {name: with, in: query, description: Adds that field to each record., schema: {type: string, enum: [names]}}
        - {name: from, in: query, schema: {$ref: '#/components/schemas/DateOrTime'}}
        - {name: to, in: query, schema: {$ref: '#/components/schemas/DateOrTime'}}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/Cursor'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: A page of records. It can be short or empty and still have a `nextCursor`.
          content: {application/json: {schema: {$ref: '#/components/schemas/AuditPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/people:
    get:
      operationId: findPeople
      summary: Find people, including deleted ones
      description: Needs `audit:view`.
      tags: [Directory]
      parameters:
        - {name: q, in: query, description: 'The start of an address, or the starts of any words of a name.', schema: {type: string}, example: sam}
        - {name: deleted, in: query, description: Only those who have been deleted., schema: {type: string, enum: ['true']}}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/Cursor'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: A page of people.
          content: {application/json: {schema: {$ref: '#/components/schemas/PersonPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/people/{id}:
    get:
      operationId: getPerson
      summary: Name the person who has or had an id
      description: Needs `audit:view`.
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/UserId'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: The person.
          content: {application/json: {schema: {$ref: '#/components/schemas/Person'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/actions:
    get:
      operationId: listCustomActions
      summary: Name the custom actions
      description: Needs `audit:view`.
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: All of them.
          content: {application/json: {schema: {$ref: '#/components/schemas/ActionPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/actions/preview:
    post:
      operationId: previewAction
      summary: Describe a sample of a custom action as its challenge would
      description: Needs `settings:manage`.
      tags: [Directory]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Preview'}}}}
      responses:
        '200':
          description: Nothing is stored.
          content: {application/json: {schema: {$ref: '#/components/schemas/Description'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/outbox:
    get:
      operationId: listOutbox
      summary: List queued and delivered mail, newest first
      description: Needs `audit:view`.
      tags: [Directory]
      parameters:
        - {name: state, in: query, schema: {type: string, enum: [pending, sent, failed]}}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/Cursor'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: A page of messages, without their bodies.
          content: {application/json: {schema: {$ref: '#/components/schemas/OutboxPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/outbox/{id}/resend:
    post:
      operationId: resendMail
      summary: Queue a failed mail again
      description: Needs `audit:view` and `users:manage`.
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/OutboxId'}
      responses:
        '200':
          description: The entry that failed. The new one has an id of its own.
          content: {application/json: {schema: {$ref: '#/components/schemas/OutboxItem'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/deployment:
    get:
      operationId: getDeployment
      summary: Show the pages that the stack was deployed for, and the caller's address as it sees it
      description: Needs `settings:manage`.
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: What `countersign smoke` tries.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [siteUrl, allowedOrigins, clientAddress]
                properties:
                  siteUrl: {type: [string, 'null'], description: Where mailed links lead. Null is the API's own address.}
                  allowedOrigins: {type: array, items: {type: string}, description: The origins that CORS should admit.}
                  clientAddress: {type: [string, 'null']}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/guard:
    post:
      operationId: guard
      summary: Ask for an approval, or spend one
      description: Until it is approved, the answer is 403 `approval_required`, with `Retry-After`, and for an application `request.url`.
      tags: [Applications]
      security: [{key: []}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Ask'}}}}
      responses:
        '200':
          description: The approval is spent and audited. Act only on this.
          content: {application/json: {schema: {$ref: '#/components/schemas/SpentRequest'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/requests:
    get:
      operationId: listRequests
      summary: List the requests with a rule that the caller made, or is an approver of
      tags: [Applications]
      parameters:
        - {name: status, in: query, schema: {type: string, enum: [open, pending, approved, used, rejected, cancelled, expired]}}
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/Cursor'}
      responses:
        '200':
          description: A page of requests, newest first.
          content: {application/json: {schema: {$ref: '#/components/schemas/RequestPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/requests/{id}:
    get:
      operationId: getRequest
      summary: Watch a request without spending it
      tags: [Applications]
      security: [{key: []}, {ticket: []}, {bearer: []}, {cookie: []}]
      parameters:
        - {$ref: '#/components/parameters/RequestId'}
      responses:
        '200':
          description: The request, or as much of it as this caller may read.
          content: {application/json: {schema: {$ref: '#/components/schemas/ShownRequest'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/requests/{id}/approve:
    post:
      operationId: approveRequest
      summary: Vote for a request, or as an application's user approve one's own
      tags: [Applications, Guarded actions]
      security: [{ticket: []}, {bearer: []}, {cookie: []}]
      parameters:
        - {$ref: '#/components/parameters/RequestId'}
        - {$ref: '#/components/parameters/ReauthToken'}
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/TokenOnly'}}}}
      responses:
        '200':
          description: The request, which is approved once it has all that it needs.
          content: {application/json: {schema: {$ref: '#/components/schemas/Request'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/requests/{id}/reject:
    post:
      operationId: rejectRequest
      summary: Vote against a request, or without a token reject one's own
      tags: [Applications]
      security: [{ticket: []}, {bearer: []}, {cookie: []}]
      parameters:
        - {$ref: '#/components/parameters/RequestId'}
        - {$ref: '#/components/parameters/ReauthToken'}
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/Rejection'}}}}
      responses:
        '200':
          description: It is rejected, or with `changedMind` cancelled.
          content: {application/json: {schema: {$ref: '#/components/schemas/Request'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/requests/{id}/cancel:
    post:
      operationId: cancelRequest
      summary: Withdraw a request
      tags: [Applications]
      security: [{key: []}, {bearer: []}, {cookie: []}]
      parameters:
        - {$ref: '#/components/parameters/RequestId'}
      responses:
        '200':
          description: It is cancelled.
          content: {application/json: {schema: {$ref: '#/components/schemas/Request'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/app/users/{id}:
    put:
      operationId: putAppUser
      summary: Register an application's user, or change their address or name
      tags: [Applications]
      security: [{key: []}]
      parameters:
        - {$ref: '#/components/parameters/AppUserId'}
        - {$ref: '#/components/parameters/AppUserIdInQuery'}
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Profile'}}}}
      responses:
        '200':
          description: The user.
          content: {application/json: {schema: {$ref: '#/components/schemas/AppUser'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteAppUser
      summary: Delete an application's user, with their factors
      tags: [Applications]
      security: [{key: []}]
      parameters:
        - {$ref: '#/components/parameters/AppUserId'}
        - {$ref: '#/components/parameters/AppUserIdInQuery'}
      responses:
        '200':
          description: The user is gone.
          content: {application/json: {schema: {$ref: '#/components/schemas/DeletedAppUser'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/app/users/{id}/link:
    post:
      operationId: linkAppUser
      summary: Make a link to the page with a user's factors
      tags: [Applications]
      security: [{key: []}]
      parameters:
        - {$ref: '#/components/parameters/AppUserId'}
        - {$ref: '#/components/parameters/AppUserIdInQuery'}
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/FactorsLink'}}}}
      responses:
        '200':
          description: The link lasts ten minutes.
          content: {application/json: {schema: {$ref: '#/components/schemas/Link'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/keys:
    get:
      operationId: listKeys
      summary: List the keys, newest first
      tags: [Applications]
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/Cursor'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: A page of keys.
          content: {application/json: {schema: {$ref: '#/components/schemas/KeyPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: makeKey
      summary: Make a key
      tags: [Applications, Guarded actions]
      parameters:
        - {$ref: '#/components/parameters/ReauthToken'}
        - {$ref: '#/components/parameters/ApprovalReason'}
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/NewKey'}}}}
      responses:
        '201':
          description: The key, with its text this once.
          content: {application/json: {schema: {$ref: '#/components/schemas/Key'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/keys/{id}:
    delete:
      operationId: revokeKey
      summary: Revoke a key, and cancel its requests
      tags: [Applications, Guarded actions]
      parameters:
        - {$ref: '#/components/parameters/KeyId'}
        - {$ref: '#/components/parameters/ReauthToken'}
        - {$ref: '#/components/parameters/ApprovalReason'}
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/TokenOnly'}}}}
      responses:
        '200':
          description: The key is gone.
          content: {application/json: {schema: {$ref: '#/components/schemas/DeletedKey'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, bearerFormat: JWT, description: The `accessToken` of a sign-in.}
    key: {type: http, scheme: bearer, description: 'A backend''s key, which begins `cskey_`.'}
    ticket: {type: http, scheme: bearer, description: 'From the fragment of a link to the approval page.'}
    cookie:
      type: apiKey
      in: cookie
      name: __Host-countersign_access
      description: With a `CookieDomain`, the name begins `__Secure-`. A write also needs an allowed `Origin`.
    refreshCookie:
      type: apiKey
      in: cookie
      name: __Host-countersign_refresh
      description: Named like the access cookie. The request also needs an allowed `Origin`.

  parameters:
    UserId: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}, example: usr_tech}
    AgencyId: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}, example: agc_north}
    SessionId: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    FactorId: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    RequestId: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    OutboxId: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    KeyId: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    AppUserId: {name: id, in: path, required: true, schema: {type: string, pattern: '^[^/?#%]{1,256}$'}, example: '42'}
    AppUserIdInQuery: {name: id, in: query, description: 'Any id, with `-` in the path.', schema: {type: string}}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 100, default: 50}}
    Cursor: {name: cursor, in: query, description: The previous page's `nextCursor`., schema: {type: string}}
    ReauthToken:
      name: x-reauth-token
      in: header
      description: The token, unless the body has it as `reauthToken`.
      schema: {type: string}
    With: {name: with, in: query, description: Adds those fields to each user., schema: {type: string, enum: [factors, states, 'factors,states']}}
    ApprovalReason:
      name: x-approval-reason
      in: header
      description: Why, for the approvers, if the action has a rule. Percent-encoded, and at most 1,000 characters.
      schema: {type: string}
    ViewAs:
      name: x-view-as
      in: header
      description: Narrows an admin's read to what this role sees. Ignored unless the stack enables `ViewAs`.
      schema: {$ref: '#/components/schemas/Role'}

  responses:
    Detection:
      description: How this account can re-authenticate.
      content: {application/json: {schema: {$ref: '#/components/schemas/Detection'}}}
    User:
      description: The user, without the attributes that the caller may not see.
      content: {application/json: {schema: {$ref: '#/components/schemas/User'}}}
    ChangedUsers:
      description: The user, or for `userIds` each of them.
      content:
        application/json:
          schema:
            oneOf:
              - {$ref: '#/components/schemas/User'}
              - {type: object, additionalProperties: false, required: [items], properties: {items: {type: array, items: {$ref: '#/components/schemas/User'}}}}
    DeletedUsers:
      description: The user who was deleted, or for `userIds` each of them.
      content:
        application/json:
          schema:
            oneOf:
              - {$ref: '#/components/schemas/DeletedUser'}
              - {type: object, additionalProperties: false, required: [items], properties: {items: {type: array, items: {$ref: '#/components/schemas/DeletedUser'}}}}
    DeletedUser:
      description: The user is gone.
      content: {application/json: {schema: {$ref: '#/components/schemas/DeletedUser'}}}
    Agency:
      description: The agency, without the attributes that the caller may not see.
      content: {application/json: {schema: {$ref: '#/components/schemas/Agency'}}}
    GeminiConfig:
      description: The configuration. A field that was never set is null.
      content: {application/json: {schema: {$ref: '#/components/schemas/GeminiConfig'}}}
    AddedFactor:
      description: The factor. An account's first comes with its recovery codes.
      content: {application/json: {schema: {$ref: '#/components/schemas/AddedFactor'}}}
    Settings:
      description: All of the settings.
      content: {application/json: {schema: {$ref: '#/components/schemas/Settings'}}}
    Invalid:
      description: The input is malformed, the password weak or the link dead. The message says which.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Unauthorized:
      description: No live session, a wrong credential, no factor at sign-in, or no token. Under `/api/auth-client`, also a refused token.
      headers:
        WWW-Authenticate: {description: Sent with every code but `invalid_credentials` and `factor_required`., schema: {type: string}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Forbidden:
      description: The role, the account's status, the `Origin`, the method or the token is refused.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    NotFound:
      description: The target does not exist or is outside the caller's scope, or nothing is pending for this session.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Conflict:
      description: The target's state rules the change out.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Expired:
      description: The code, challenge or enrolment has run out.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    TooLarge:
      description: The body is over 64 KiB.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Locked:
      description: Too many failed sign-ins for this address.
      headers:
        Retry-After: {description: Seconds. Absent if the lock does not run out., schema: {type: integer}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    TooMany:
      description: Too many attempts.
      headers:
        Retry-After: {description: Seconds., required: true, schema: {type: integer}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Internal:
      description: A fault in the service. Its log has the cause under `requestId`.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Unavailable:
      description: After `unavailable` nothing has changed. After `outcome_unknown` the change may have been made.
      headers:
        Retry-After: {description: Seconds., schema: {type: integer}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}

  schemas:
    # Values
    Id: {type: string, pattern: '^[A-Za-z0-9_-]{1,128}$'}
    OptionalId: {type: [string, 'null'], pattern: '^[A-Za-z0-9_-]{1,128}$'}
    ForeignId: {type: [string, integer], minLength: 1, maxLength: 256, description: 'An application''s own id, of up to 256 bytes with no space around it.'}
    OptionalForeignId: {type: [string, integer, 'null'], minLength: 1, maxLength: 256}
    Email: {type: string, pattern: '^[^@]+@[^@]+$', maxLength: 254, examples: [sam@example.com]}
    Name: {type: string, minLength: 1, maxLength: 200, description: 'In any script, and trimmed. One that shows nothing is empty.'}
    Password: {type: string, minLength: 1, maxLength: 1024, description: 'At most 1,024 bytes, taken as typed.'}
    Role: {type: string, pattern: '^[a-z0-9_-]{1,64}$', description: A role of the policy file., examples: [tech]}
    Attributes: {type: object, description: The application's own fields.}
    Words: {type: array, items: {type: string}}
    UserIds: {type: array, items: {$ref: '#/components/schemas/Id'}, minItems: 1, description: 'In place of `userId`, up to 15 different ones.'}
    DateOrTime:
      description: Inclusive of the whole day, minute or second that it names. A date is in UTC.
      type: string
      anyOf: [{format: date}, {format: date-time}, {pattern: '^\d{4}-\d\d-\d\dT\d\d:\d\d(Z|[+-]\d\d:\d\d)$'}]
    Method: {type: string, enum: [passkey, totp, recovery_code, password, email_code, email_confirmation]}
    Methods: {type: array, items: {$ref: '#/components/schemas/Method'}, uniqueItems: true, description: Best first.}
    Token: {type: string, format: uuid}
    RefreshToken: {type: string, pattern: '^[0-9a-f]{64}$'}
    ResetToken: {type: string, pattern: '^[0-9a-f]{64}$', description: From the fragment of a mailed link.}
    TokenLife: {type: integer, minimum: 30, maximum: 300}
    PresentedToken: {type: [string, 'null'], description: 'The token, unless the `x-reauth-token` header has it.'}
    CodeLife: {type: integer, minimum: 30, maximum: 900}
    Base64Url: {type: string, pattern: '^[A-Za-z0-9_-]+$'}
    RecoveryCodes:
      type: array
      minItems: 10
      maxItems: 10
      uniqueItems: true
      items: {type: string, pattern: '^[0-9a-hjkmnp-tv-z]{4}(-[0-9a-hjkmnp-tv-z]{4}){5}$'}
    EventKey:
      type: string
      enum: [
        reauthentication, invitation, password_reset, password_changed, account_locked, reauth_blocked,
        email_change_code, email_change_notice, factors_changed, account_closed, first_password, welcome,
        approval_requested, approval_outcome, approvers_notice, failed_attempts]
    CustomAction:
      type: object
      additionalProperties: false
      required: [permission, summary]
      properties:
        permission: {type: [string, 'null'], description: Null admits anyone who is signed in.}
        summary: {type: string, minLength: 1, description: At most 300 characters.}
        labels:
          description: What the person is shown in place of a param's name.
          type: [object, 'null']
          propertyNames: {minLength: 1, maxLength: 128}
          additionalProperties: {type: string, minLength: 1, maxLength: 100}
        destructive: {type: [boolean, 'null'], description: It cannot be taken back.}
        secrets:
          description: The params that are secrets, besides those whose names plainly say so.
          type: [array, 'null']
          maxItems: 50
          items: {type: string, minLength: 1, maxLength: 128}
        shown:
          description: The params that are no secrets, although their names suggest it.
          type: [array, 'null']
          maxItems: 50
          items: {type: string, minLength: 1, maxLength: 128}
    Basis:
      description: Digests of the stored values that a challenge shows. A token that is given them is void once one changes.
      type: array
      maxItems: 100
      items: {type: string, pattern: '^[0-9a-f]{64}$'}
    WebAuthnCredential:
      description: A browser's `PublicKeyCredential` as JSON.
      type: object
      required: [id, rawId, type, response]
      properties:
        id: {$ref: '#/components/schemas/Base64Url'}
        rawId: {$ref: '#/components/schemas/Base64Url'}
        type: {const: public-key}
        response: {type: object}

    # Requests
    SignIn:
      type: object
      required: [email, password]
      properties:
        email: {$ref: '#/components/schemas/Email'}
        password: {$ref: '#/components/schemas/Password'}
        remember_me: {type: [boolean, 'null'], description: Also accepted as `rememberMe`.}
        passkey:
          description: After `factor_required`, send one of this, `totp` and `recoveryCode`. Where none is due, all are ignored.
          oneOf: [{$ref: '#/components/schemas/WebAuthnCredential'}, {type: 'null'}]
        totp: {type: [string, 'null']}
        recoveryCode: {type: [string, 'null']}
      examples: [{email: admin@example.com, password: lantern mosaic tide}]
    Refresh:
      type: object
      additionalProperties: false
      required: [refreshToken]
      properties:
        refreshToken: {$ref: '#/components/schemas/RefreshToken'}
      examples: [{refreshToken: 0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef}]
    ForgotPassword:
      type: object
      additionalProperties: false
      required: [email]
      properties:
        email: {$ref: '#/components/schemas/Email'}
      examples: [{email: sam@example.com}]
    CheckResetToken:
      type: object
      additionalProperties: false
      required: [token]
      properties:
        token: {$ref: '#/components/schemas/ResetToken'}
      examples: [{token: 0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef}]
    ResetPassword:
      type: object
      additionalProperties: false
      required: [token, password]
      properties:
        token: {$ref: '#/components/schemas/ResetToken'}
        password: {type: string, minLength: 12, maxLength: 1024}
      examples: [{token: 0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef, password: copper meadow sail}]
    Verify:
      description: Exactly one credential, and any parts of the intent that the token should be bound to.
      type: object
      additionalProperties: false
      properties:
        password: {type: [string, 'null'], minLength: 1, maxLength: 1024}
        code: {type: [string, 'null'], minLength: 1, description: The mailed code. Spaces and dashes are ignored.}
        confirmEmail: {type: [string, 'null']}
        totp: {type: [string, 'null'], minLength: 1}
        recoveryCode: {type: [string, 'null'], minLength: 1}
        passkey: {oneOf: [{$ref: '#/components/schemas/WebAuthnCredential'}, {type: 'null'}]}
        action: {$ref: '#/components/schemas/OptionalId'}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params: {type: [object, 'null']}
        basis: {oneOf: [{$ref: '#/components/schemas/Basis'}, {type: 'null'}]}
      oneOf:
        - {required: [password], properties: {password: {type: string}}}
        - {required: [code], properties: {code: {type: string}}}
        - {required: [confirmEmail], properties: {confirmEmail: {type: string}}}
        - {required: [totp], properties: {totp: {type: string}}}
        - {required: [recoveryCode], properties: {recoveryCode: {type: string}}}
        - {required: [passkey], properties: {passkey: {type: object}}}
      examples: [{password: lantern mosaic tide, action: delete_user, target: usr_sam, params: {}}]
    ReauthRequest:
      description: Verify inherits the parts of the intent that are given here.
      type: object
      additionalProperties: false
      properties:
        method: {enum: [email_code, passkey, null], default: email_code}
        action: {$ref: '#/components/schemas/OptionalId'}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params: {type: [object, 'null']}
        basis: {oneOf: [{$ref: '#/components/schemas/Basis'}, {type: 'null'}]}
      examples: [{action: change_password}]
    CodeConfirmation:
      type: object
      additionalProperties: false
      required: [code]
      properties:
        code: {type: string, minLength: 1, description: Six digits. Spaces and dashes are ignored.}
      examples: [{code: '012345'}]
    TokenOnly:
      type: object
      additionalProperties: false
      properties:
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{}]
    ChangePassword:
      type: object
      additionalProperties: false
      required: [newPassword]
      properties:
        currentPassword: {type: [string, 'null'], minLength: 1, maxLength: 1024, description: Required if the account has a password.}
        newPassword: {type: string, minLength: 12, maxLength: 1024}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{currentPassword: lantern mosaic tide, newPassword: copper meadow violin}]
    ChangeEmail:
      type: object
      additionalProperties: false
      required: [currentEmail, newEmail]
      properties:
        currentEmail: {$ref: '#/components/schemas/Email'}
        password: {type: [string, 'null'], minLength: 1, maxLength: 1024, description: Required if the account has a password.}
        newEmail: {$ref: '#/components/schemas/Email'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{currentEmail: sam@example.com, password: lantern mosaic tide, newEmail: sam@example.org}]
    Consume:
      type: object
      additionalProperties: false
      required: [action]
      properties:
        action: {$ref: '#/components/schemas/Id'}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params: {type: [object, 'null'], description: 'Shown and audited, except for secrets and the values in `$call`.'}
        expectUser:
          description: Anyone else's session is refused with `forbidden`.
          type: object
          additionalProperties: false
          minProperties: 1
          maxProperties: 1
          properties:
            id: {$ref: '#/components/schemas/ForeignId'}
            subject: {$ref: '#/components/schemas/ForeignId'}
            email: {$ref: '#/components/schemas/Email'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{action: delete_project, target: prj_42, params: {keepFiles: true}}]
    CriticalAction:
      type: object
      additionalProperties: false
      required: [type]
      properties:
        type: {const: suspend_account}
        reason: {type: [string, 'null'], maxLength: 1000}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{type: suspend_account, reason: On leave until March}]
    PasskeyConfirmation:
      description: The result of `navigator.credentials.create`, by itself or with a name.
      oneOf:
        - {$ref: '#/components/schemas/WebAuthnCredential'}
        - type: object
          additionalProperties: false
          properties:
            passkey: {$ref: '#/components/schemas/WebAuthnCredential'}
            credential: {$ref: '#/components/schemas/WebAuthnCredential'}
            name: {type: [string, 'null'], minLength: 1, maxLength: 200, default: Passkey}
          oneOf: [{required: [passkey]}, {required: [credential]}]
    RemoveFactor:
      type: object
      additionalProperties: false
      properties:
        id: {type: string, description: Must equal the path's if given.}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{}]
    ResetFactors:
      type: object
      additionalProperties: false
      required: [userId]
      properties:
        userId: {$ref: '#/components/schemas/Id'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{userId: usr_tech}]
    SettingsChange:
      description: At least one setting. One that is left out or null keeps its value, and a map is replaced whole.
      type: object
      additionalProperties: false
      properties:
        requireReauthChangePassword: {type: [boolean, 'null']}
        requireReauthChangeEmail: {type: [boolean, 'null']}
        requireReauthDeleteAccount: {type: [boolean, 'null']}
        requireReauthCriticalAction: {type: [boolean, 'null']}
        otpTtlSeconds: {type: [integer, 'null'], minimum: 30, maximum: 900}
        otpMaxAttempts: {type: [integer, 'null'], minimum: 1, maximum: 5}
        reauthTtlSeconds: {type: [integer, 'null'], minimum: 30, maximum: 300}
        reauthTtlByAction:
          type: [object, 'null']
          propertyNames: {$ref: '#/components/schemas/Id'}
          additionalProperties: {$ref: '#/components/schemas/TokenLife'}
        allowEmailConfirmation: {type: [boolean, 'null']}
        requireBoundTokens: {type: [boolean, 'null']}
        requireFactorAtSignIn: {type: [boolean, 'null']}
        requireFactorForAdmins: {type: [boolean, 'null']}
        customActions:
          type: [object, 'null']
          maxProperties: 100
          propertyNames: {$ref: '#/components/schemas/Id'}
          additionalProperties: {$ref: '#/components/schemas/CustomAction'}
        approvalRules:
          type: [object, 'null']
          propertyNames: {$ref: '#/components/schemas/Id'}
          additionalProperties: {$ref: '#/components/schemas/Rule'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      minProperties: 1
      examples: [{otpTtlSeconds: 600}]
    MailEventChange:
      type: object
      additionalProperties: false
      required: [eventKey]
      properties:
        eventKey: {$ref: '#/components/schemas/EventKey'}
        active: {type: [boolean, 'null'], description: Only `reauthentication` can be false.}
        template:
          description: A part that is left out keeps its words. To go back, send `defaultTemplate` with an empty `html`.
          type: [object, 'null']
          additionalProperties: false
          properties:
            subject: {type: [string, 'null'], minLength: 1, maxLength: 200}
            text: {type: [string, 'null'], minLength: 1, maxLength: 20000}
            html: {type: [string, 'null'], maxLength: 40000, description: Empty has it made from `text`.}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      anyOf:
        - {required: [active], properties: {active: {type: boolean}}}
        - {required: [template], properties: {template: {type: object}}}
      examples: [{eventKey: reauthentication, template: {subject: Your code}}]
    DeleteUser:
      type: object
      additionalProperties: false
      oneOf: [{required: [userId]}, {required: [userIds]}]
      properties:
        userId: {$ref: '#/components/schemas/Id'}
        userIds: {$ref: '#/components/schemas/UserIds'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{userId: usr_sam}]
    ChangeRole:
      type: object
      additionalProperties: false
      required: [role]
      oneOf: [{required: [userId]}, {required: [userIds]}]
      properties:
        userId: {$ref: '#/components/schemas/Id'}
        role: {$ref: '#/components/schemas/Role'}
        userIds: {$ref: '#/components/schemas/UserIds'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{userId: usr_tech, role: pm}]
    CreateUser:
      type: object
      additionalProperties: false
      required: [email, role]
      properties:
        email: {$ref: '#/components/schemas/Email'}
        name: {type: [string, 'null'], minLength: 1, maxLength: 200}
        role: {$ref: '#/components/schemas/Role'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{email: noor@example.com, name: Noor, role: tech}]
    SetUserStatus:
      type: object
      additionalProperties: false
      required: [status]
      oneOf: [{required: [userId]}, {required: [userIds]}]
      properties:
        userId: {$ref: '#/components/schemas/Id'}
        status: {type: string, enum: [active, deactivated]}
        userIds: {$ref: '#/components/schemas/UserIds'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{userId: usr_tech, status: deactivated}]
    DeleteAgency:
      type: object
      additionalProperties: false
      properties:
        id: {type: string, description: Must equal the path's if given.}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{}]
    TransferAgency:
      type: object
      additionalProperties: false
      required: [newOwnerId]
      properties:
        id: {type: string, description: Must equal the path's if given.}
        newOwnerId: {$ref: '#/components/schemas/Id'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{newOwnerId: usr_ops}]
    GeminiChange:
      description: A field that is left out or null keeps its value.
      type: object
      additionalProperties: false
      properties:
        model: {type: [string, 'null'], pattern: '^[!-~]{1,128}$'}
        apiKey: {type: [string, 'null'], pattern: '^([!-~]{8,})?$', maxLength: 1024, description: Empty removes the key.}
        temperature: {type: [number, 'null'], minimum: 0, maximum: 2}
        maxOutputTokens: {type: [integer, 'null'], minimum: 1, maximum: 1000000}
        systemPrompt: {type: [string, 'null']}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      anyOf:
        - {required: [model], properties: {model: {type: string}}}
        - {required: [apiKey], properties: {apiKey: {type: string}}}
        - {required: [temperature], properties: {temperature: {type: number}}}
        - {required: [maxOutputTokens], properties: {maxOutputTokens: {type: integer}}}
        - {required: [systemPrompt], properties: {systemPrompt: {type: string}}}
      examples: [{model: gemini-2.5-pro, temperature: 0.4}]
    NewAgency:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        attributes: {type: [object, 'null']}
        ownerId: {$ref: '#/components/schemas/OptionalId'}
      examples: [{name: River Design, ownerId: usr_pm, attributes: {city: Porto}}]
    Edit:
      type: object
      additionalProperties: false
      properties:
        name: {type: [string, 'null'], minLength: 1, maxLength: 200}
        attributes: {type: [object, 'null'], description: Merged by top-level name. A null removes one. The result may be up to 64 KiB.}
      anyOf:
        - {required: [name], properties: {name: {type: string}}}
        - {required: [attributes], properties: {attributes: {type: object}}}
      examples: [{attributes: {city: Bergen}}]

    # Answers
    Error:
      type: object
      additionalProperties: false
      required: [error, message, requestId]
      properties:
        error:
          type: string
          enum: [
            invalid_request, invalid_token, weak_password, unauthorized, token_expired, invalid_credentials,
            reauth_required, forbidden, account_deactivated, account_suspended, method_not_allowed,
            reauth_token_invalid, reauth_token_wrong_owner, reauth_token_used, reauth_token_expired,
            reauth_token_mismatch, reauth_token_unverified, not_found, code_not_found, self_action, owns_agencies,
            owner_not_active, email_taken, email_mismatch, conflict, code_expired, payload_too_large, account_locked,
            too_many_attempts, internal_error, unavailable, outcome_unknown, provider_unavailable,
            approval_required, approval_rejected, approvers_missing, request_closed, factor_required]
        message: {type: string, minLength: 1}
        requestId: {type: string}
        permission: {type: string, description: 'With `forbidden`, the permission that the role lacks.'}
        userId: {type: string, description: The one of `userIds` that was refused.}
        methods: {$ref: '#/components/schemas/Methods'}
        publicKey: {$ref: '#/components/schemas/RequestOptions'}
        usedToSignIn: {const: true, description: The authenticator code opened a session. It was not counted as a guess.}
        challenge: {$ref: '#/components/schemas/Challenge'}
        request: {$ref: '#/components/schemas/Request'}
      allOf:
        - {if: {properties: {error: {type: string, pattern: '^reauth_'}}}, then: {required: [challenge]}}
        - {if: {properties: {error: {type: string, pattern: '^(approval|request)_'}}}, then: {required: [request]}}
        - {if: {properties: {error: {const: method_not_allowed}}}, then: {required: [methods]}}
    Challenge:
      description: >-
        Show `summary` and `details` to the person, and send `action`, `target`, `params` and any `basis` back with
        their credential. The last five required fields are what detection would answer.
      type: object
      additionalProperties: false
      required: [action, target, params, summary, details, destructive, authMethod, methods, hasPassword, providers, email]
      properties:
        action: {$ref: '#/components/schemas/Id'}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params:
          description: >-
            A built-in action's secret is `true`, or `false` if it is removed. A custom action's secrets and hidden
            fields are encrypted.
          type: object
        basis: {$ref: '#/components/schemas/Basis'}
        summary: {type: string}
        details: {type: array, items: {$ref: '#/components/schemas/Detail'}}
        destructive: {type: boolean, description: It cannot be taken back.}
        button: {type: string, description: 'For a destructive action, the few words that name it.'}
        authMethod: {oneOf: [{$ref: '#/components/schemas/Method'}, {type: 'null'}]}
        methods: {$ref: '#/components/schemas/Methods'}
        hasPassword: {type: boolean}
        providers: {$ref: '#/components/schemas/Words'}
        email: {$ref: '#/components/schemas/Email'}
        provisional: {const: true, description: 'Clerk holds this account and was not asked, or its address is not stored yet, so detect before offering a method.'}
        approval:
          description: Only if a rule holds. With `needed`, the proof sends the action for approval, and with `approved` it does it.
          type: object
          additionalProperties: false
          required: [status, required, approvers]
          properties:
            status: {enum: [needed, approved]}
            requestId: {$ref: '#/components/schemas/Id'}
            required: {type: integer, minimum: 1}
            approvers: {type: array, items: {$ref: '#/components/schemas/AskedApprover'}}
    Detail:
      description: Each part is one line of text.
      type: object
      additionalProperties: false
      required: [label, value]
      properties:
        label: {type: string}
        value: {type: string}
        before: {type: string, description: The value that it replaces.}
        notInMail: {const: true, description: 'It comes from the param `$call`, so no mail or audit record has its value.'}
    CookieSession:
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data:
          type: object
          additionalProperties: false
          required: [user]
          properties: {user: {$ref: '#/components/schemas/User'}}
    BearerSession:
      type: object
      additionalProperties: false
      required: [accessToken, refreshToken, admin]
      properties:
        accessToken: {type: string}
        refreshToken: {$ref: '#/components/schemas/RefreshToken'}
        admin: {$ref: '#/components/schemas/User'}
    Session:
      type: object
      additionalProperties: false
      required: [id, current, browser, system, deviceType, ip, createdAt, lastActiveAt]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        current: {type: boolean, description: Whether this request came from it.}
        browser: {type: [string, 'null'], description: 'Like `system` and `deviceType`, from the `User-Agent`, which a client can set to anything.'}
        system: {type: [string, 'null']}
        deviceType: {type: string, enum: [desktop, mobile, other]}
        ip: {type: [string, 'null'], description: The address at sign-in.}
        createdAt: {type: string, format: date-time}
        lastActiveAt: {type: string, format: date-time}
    Message:
      type: object
      additionalProperties: false
      required: [message]
      properties:
        message: {type: string, minLength: 1}
    LiveResetToken:
      type: object
      additionalProperties: false
      required: [valid, email]
      properties:
        valid: {const: true}
        email: {$ref: '#/components/schemas/Email'}
    Me:
      description: >-
        Remove `hiddenFields` at any depth, ignoring letter case and outer spaces. Apply `scopes["*"]`, or else the
        resource's. With neither, show no row.
      type: object
      additionalProperties: false
      required: [user, permissions, hiddenFields, scopes, roles, manageableRoles, viewAs, canViewAs, idleSeconds]
      properties:
        user: {$ref: '#/components/schemas/User'}
        permissions: {$ref: '#/components/schemas/Words'}
        hiddenFields: {$ref: '#/components/schemas/Words'}
        scopes: {type: object, additionalProperties: {$ref: '#/components/schemas/Scope'}}
        roles: {type: array, items: {$ref: '#/components/schemas/Role'}}
        manageableRoles:
          description: The roles that the caller may give, and whose holders they may change.
          type: array
          items: {$ref: '#/components/schemas/Role'}
        viewAs: {type: [string, 'null']}
        canViewAs: {type: boolean}
        idleSeconds: {type: [integer, 'null'], description: How long the session may idle. Null is no limit.}
        hasRules: {const: true, description: Only while there is an approval rule.}
        isApprover: {type: boolean, description: Likewise.}
    Scope:
      description: All rows, or those whose `field` equals the caller's fact `matches` under any one rule.
      oneOf:
        - {const: all}
        - type: array
          items:
            type: object
            additionalProperties: false
            required: [field, matches]
            properties: {field: {type: string}, matches: {type: string}}
    Detection:
      type: object
      additionalProperties: false
      required: [authMethod, methods, hasPassword, providers, email]
      properties:
        authMethod: {oneOf: [{$ref: '#/components/schemas/Method'}, {type: 'null'}]}
        methods: {$ref: '#/components/schemas/Methods'}
        hasPassword: {type: boolean}
        providers: {$ref: '#/components/schemas/Words'}
        email: {$ref: '#/components/schemas/Email'}
    Requested:
      oneOf: [{$ref: '#/components/schemas/MailedCode'}, {$ref: '#/components/schemas/PasskeyChallenge'}]
    MailedCode:
      type: object
      additionalProperties: false
      required: [method, expiresInSeconds, email]
      properties:
        method: {const: email_code}
        expiresInSeconds: {$ref: '#/components/schemas/CodeLife'}
        email: {$ref: '#/components/schemas/Email'}
    PasskeyChallenge:
      type: object
      additionalProperties: false
      required: [method, expiresInSeconds, publicKey]
      properties:
        method: {const: passkey}
        expiresInSeconds: {const: 300}
        publicKey: {$ref: '#/components/schemas/RequestOptions'}
    RequestOptions:
      description: WebAuthn's request options as JSON, for `navigator.credentials.get`.
      type: object
      required: [challenge, rpId, allowCredentials, userVerification]
      properties:
        challenge: {$ref: '#/components/schemas/Base64Url'}
        rpId: {type: string}
        allowCredentials: {type: array, minItems: 1, items: {type: object, required: [type, id]}}
        userVerification: {const: required}
    AdminToken:
      type: object
      additionalProperties: false
      required: [token, expiresInSeconds]
      properties:
        token: {$ref: '#/components/schemas/Token'}
        expiresInSeconds: {$ref: '#/components/schemas/TokenLife'}
    ClientToken:
      type: object
      additionalProperties: false
      required: [reauthToken, expiresInSeconds]
      properties:
        reauthToken: {$ref: '#/components/schemas/Token'}
        expiresInSeconds: {$ref: '#/components/schemas/TokenLife'}
    User:
      type: object
      additionalProperties: false
      required: [id, email, name, role, status, attributes]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        name: {$ref: '#/components/schemas/Name'}
        role: {$ref: '#/components/schemas/Role'}
        status: {type: string, enum: [active, deactivated, suspended]}
        attributes: {$ref: '#/components/schemas/Attributes'}
        factors: {$ref: '#/components/schemas/Methods'}
        states: {$ref: '#/components/schemas/States'}
        app:
          description: Only for an application's user.
          type: object
          additionalProperties: false
          required: [name, userId]
          properties: {name: {$ref: '#/components/schemas/Name'}, userId: {type: string}}
    DeletedUser:
      type: object
      additionalProperties: false
      required: [id, email, deleted]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        deleted: {const: true}
    ChangedPassword:
      type: object
      additionalProperties: false
      required: [id, passwordChanged]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        passwordChanged: {const: true}
    StartedEmailChange:
      type: object
      additionalProperties: false
      required: [newEmail, expiresInSeconds]
      properties:
        newEmail: {$ref: '#/components/schemas/Email'}
        expiresInSeconds: {$ref: '#/components/schemas/CodeLife'}
    Approval:
      type: object
      additionalProperties: false
      required: [action, target, params, user, subject, tokenId]
      properties:
        action: {$ref: '#/components/schemas/Id'}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params: {type: object}
        user:
          type: object
          additionalProperties: false
          required: [id, email, role]
          properties:
            id: {$ref: '#/components/schemas/Id'}
            email: {$ref: '#/components/schemas/Email'}
            role: {$ref: '#/components/schemas/Role'}
        subject: {type: [string, 'null'], description: A linked account's id at the identity provider.}
        tokenId: {type: string, description: As in the audit record.}
        requestId: {type: string, description: Only for an action that waited for approvers.}
        approvedBy: {type: array, items: {$ref: '#/components/schemas/Approver'}, minItems: 1}
    Suspended:
      type: object
      additionalProperties: false
      required: [id, status]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        status: {const: suspended}
    Factor:
      type: object
      additionalProperties: false
      required: [id, type, name, createdAt]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        type: {type: string, enum: [passkey, totp]}
        name: {$ref: '#/components/schemas/Name'}
        createdAt: {type: string, format: date-time}
        votesFrom: {type: string, format: date-time, description: Only if an approver added it on a weaker proof.}
    AddedFactor:
      type: object
      additionalProperties: false
      required: [id, type, name, createdAt]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        type: {type: string, enum: [passkey, totp]}
        name: {$ref: '#/components/schemas/Name'}
        createdAt: {type: string, format: date-time}
        recoveryCodes: {$ref: '#/components/schemas/RecoveryCodes'}
        votesFrom: {type: string, format: date-time, description: Only if an approver added it on a weaker proof.}
    DeletedFactor:
      type: object
      additionalProperties: false
      required: [id, deleted]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        deleted: {const: true}
    RemovedFactors:
      type: object
      additionalProperties: false
      required: [id, email, removed]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        removed: {type: array, uniqueItems: true, items: {type: string, enum: [passkey, totp, recovery_code]}}
    AuthenticatorSecret:
      type: object
      additionalProperties: false
      required: [secret, uri, qrCode]
      properties:
        secret: {type: string, pattern: '^[A-Z2-7]{32}$'}
        uri: {type: string, pattern: '^otpauth://totp/', description: What the QR code holds.}
        qrCode: {type: string, pattern: '^data:image/svg\+xml;base64,', description: The source for an img element.}
    PasskeyCreation:
      type: object
      additionalProperties: false
      required: [publicKey]
      properties:
        publicKey:
          description: WebAuthn's creation options as JSON.
          type: object
          required: [rp, user, challenge, pubKeyCredParams, authenticatorSelection]
          properties:
            rp: {type: object, required: [id, name]}
            user: {type: object, required: [id, name, displayName]}
            challenge: {$ref: '#/components/schemas/Base64Url'}
            pubKeyCredParams: {type: array, minItems: 1}
            authenticatorSelection:
              type: object
              required: [userVerification]
              properties: {userVerification: {const: required}}
    RenewedRecoveryCodes:
      type: object
      additionalProperties: false
      required: [recoveryCodes]
      properties:
        recoveryCodes: {$ref: '#/components/schemas/RecoveryCodes'}
    Settings:
      type: object
      additionalProperties: false
      required: [
        requireReauthChangePassword, requireReauthChangeEmail, requireReauthDeleteAccount,
        requireReauthCriticalAction, otpTtlSeconds, otpMaxAttempts, reauthTtlSeconds, reauthTtlByAction,
        allowEmailConfirmation, requireBoundTokens, requireFactorAtSignIn, requireFactorForAdmins, customActions,
        approvalRules]
      properties:
        requireReauthChangePassword: {type: boolean}
        requireReauthChangeEmail: {type: boolean}
        requireReauthDeleteAccount: {type: boolean}
        requireReauthCriticalAction: {type: boolean}
        otpTtlSeconds: {$ref: '#/components/schemas/CodeLife'}
        otpMaxAttempts: {type: integer, minimum: 1, maximum: 5}
        reauthTtlSeconds: {$ref: '#/components/schemas/TokenLife'}
        reauthTtlByAction:
          type: object
          propertyNames: {$ref: '#/components/schemas/Id'}
          additionalProperties: {$ref: '#/components/schemas/TokenLife'}
        allowEmailConfirmation: {type: boolean}
        requireBoundTokens: {type: boolean}
        requireFactorAtSignIn: {type: boolean}
        requireFactorForAdmins: {type: boolean}
        customActions:
          type: object
          maxProperties: 100
          propertyNames: {$ref: '#/components/schemas/Id'}
          additionalProperties: {$ref: '#/components/schemas/CustomAction'}
        approvalRules:
          type: object
          propertyNames: {$ref: '#/components/schemas/Id'}
          additionalProperties: {$ref: '#/components/schemas/Rule'}
    Rule:
      type: object
      additionalProperties: false
      required: [approvers, required]
      properties:
        approvers: {type: array, items: {$ref: '#/components/schemas/Id'}, minItems: 2, maxItems: 10, uniqueItems: true}
        required: {type: integer, minimum: 1, maximum: 5}
        hours: {type: [integer, 'null'], minimum: 1, maximum: 168, default: 24}
        when:
          description: Only for a custom action.
          type: [object, 'null']
          additionalProperties: false
          required: [param, atLeast]
          properties: {param: {type: string, minLength: 1, maxLength: 128}, atLeast: {type: number, minimum: 0}}
    MailTemplate:
      type: object
      additionalProperties: false
      required: [subject, text, html]
      properties:
        subject: {type: string, minLength: 1, maxLength: 200}
        text: {type: string, minLength: 1, maxLength: 20000}
        html: {type: [string, 'null'], maxLength: 40000, description: Null has it made from `text`.}
    MailEvent:
      type: object
      additionalProperties: false
      required: [eventKey, active, canSwitchOff, template, defaultTemplate, placeholders]
      properties:
        eventKey: {$ref: '#/components/schemas/EventKey'}
        active: {type: boolean}
        canSwitchOff: {type: boolean}
        template: {$ref: '#/components/schemas/MailTemplate'}
        defaultTemplate: {$ref: '#/components/schemas/MailTemplate'}
        placeholders: {$ref: '#/components/schemas/Words'}
    Agency:
      type: object
      additionalProperties: false
      required: [id, name, ownerId, attributes]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        name: {$ref: '#/components/schemas/Name'}
        ownerId: {$ref: '#/components/schemas/Id'}
        attributes: {$ref: '#/components/schemas/Attributes'}
    DeletedAgency:
      type: object
      additionalProperties: false
      required: [id, name, deleted]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        name: {$ref: '#/components/schemas/Name'}
        deleted: {const: true}
    GeminiConfig:
      type: object
      additionalProperties: false
      required: [model, hasApiKey, apiKeyLast4, temperature, maxOutputTokens, systemPrompt]
      properties:
        model: {type: [string, 'null']}
        hasApiKey: {type: boolean}
        apiKeyLast4: {type: [string, 'null'], minLength: 4, maxLength: 4}
        temperature: {type: [number, 'null']}
        maxOutputTokens: {type: [integer, 'null']}
        systemPrompt: {type: [string, 'null']}
    AuditRecord:
      type: object
      additionalProperties: false
      required: [id, time, event, action, actorId, targetType, targetId, ip, userAgent, tokenId, summary, details]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        time: {type: string, format: date-time}
        event: {type: string}
        action: {type: [string, 'null']}
        actorId: {$ref: '#/components/schemas/OptionalId'}
        targetType: {type: [string, 'null']}
        targetId: {$ref: '#/components/schemas/OptionalForeignId'}
        ip: {type: [string, 'null']}
        userAgent: {type: [string, 'null']}
        tokenId: {type: [string, 'null'], description: Links an action to its re-authentication. It is not the token.}
        summary: {type: [string, 'null'], description: 'The sentence that was approved. Null in a record of the first release, or if a param is hidden from the reader.'}
        details: {type: object}
        names:
          description: By id, the people and the agencies that it mentions.
          type: object
          additionalProperties: {oneOf: [{$ref: '#/components/schemas/Person'}, {$ref: '#/components/schemas/NamedAgency'}]}
    OutboxItem:
      type: object
      additionalProperties: false
      required: [id, kind, event, to, accountId, state, attempts, lastError, createdAt, nextTryAt, finishedAt, canResend, whyNot, resentAt]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        kind: {type: string, enum: [mail, notice, provider]}
        event: {oneOf: [{$ref: '#/components/schemas/EventKey'}, {const: delete_user}]}
        to: {type: string, description: "A mail's address, the ids of a notice's accounts, or the subject that is deleted at the provider."}
        accountId: {$ref: '#/components/schemas/OptionalId'}
        canResend: {type: boolean}
        whyNot: {type: [string, 'null'], description: Why it cannot be sent again.}
        resentAt: {type: [string, 'null'], format: date-time}
        state: {type: string, enum: [pending, sent, failed]}
        attempts: {type: integer, minimum: 0}
        lastError: {type: [string, 'null']}
        createdAt: {type: string, format: date-time}
        nextTryAt: {type: [string, 'null'], format: date-time, description: The earliest time of its next try.}
        finishedAt: {type: [string, 'null'], format: date-time}
    States:
      type: object
      additionalProperties: false
      required: [invited, locked, lockedUntil, blockedUntil, hasPassword, linked, ownedAgencies, createdAt]
      properties:
        invited: {type: boolean}
        locked: {type: boolean, description: Signing in is locked.}
        lockedUntil: {type: [string, 'null'], format: date-time, description: Null too for a lock that must be lifted.}
        blockedUntil: {type: [string, 'null'], format: date-time, description: Re-authentication is blocked until then.}
        hasPassword: {type: boolean}
        linked: {type: boolean}
        ownedAgencies: {type: integer, minimum: 0}
        createdAt: {type: string, format: date-time}
    Person:
      type: object
      additionalProperties: false
      required: [id, email, name, deleted, erased]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {type: [string, 'null']}
        name: {type: [string, 'null']}
        deleted: {type: boolean}
        erased: {type: boolean, description: Then it has no address or name.}
    NamedAgency:
      type: object
      additionalProperties: false
      required: [id, name]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        name: {$ref: '#/components/schemas/Name'}
    Invitation:
      type: object
      additionalProperties: false
      required: [id, email, expiresAt]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        expiresAt: {type: string, format: date-time}
    Preview:
      type: object
      additionalProperties: false
      required: [name, action]
      properties:
        name: {$ref: '#/components/schemas/Id'}
        action: {$ref: '#/components/schemas/CustomAction'}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params: {type: [object, 'null']}
      examples: [{name: send_payout, action: {permission: null, summary: 'Pay {amount} to {target}'}, target: acct_7, params: {amount: 950}}]
    Description:
      type: object
      additionalProperties: false
      required: [summary, details, destructive]
      properties:
        summary: {type: string}
        details: {type: array, items: {$ref: '#/components/schemas/Detail'}}
        destructive: {type: boolean}
        button: {type: string}
    PersonPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Person'}, maxItems: 100}
        nextCursor: {type: [string, 'null']}
    ActionPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {type: object, additionalProperties: false, required: [name], properties: {name: {$ref: '#/components/schemas/Id'}}}, maxItems: 100}
        nextCursor: {type: [string, 'null']}
    UserPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/User'}}
        nextCursor: {type: [string, 'null']}
    AgencyPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Agency'}}
        nextCursor: {type: [string, 'null']}
    AuditPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/AuditRecord'}}
        nextCursor: {type: [string, 'null']}
    SessionPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Session'}, maxItems: 5}
        nextCursor: {type: 'null'}
    FactorPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor, recoveryCodesLeft]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Factor'}, maxItems: 21}
        nextCursor: {type: 'null'}
        recoveryCodesLeft: {type: integer, minimum: 0, maximum: 10}
        email: {type: string, description: 'This, `app` and `returnUrl` are only for the ticket of a link.'}
        app: {type: string}
        returnUrl: {type: [string, 'null']}
    MailEventPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/MailEvent'}}
        nextCursor: {type: [string, 'null']}
    OutboxPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/OutboxItem'}}
        nextCursor: {type: [string, 'null']}

    Ask:
      description: An application gives `user` and `session`. A robot gives neither, nor `returnUrl`.
      type: object
      additionalProperties: false
      required: [action]
      properties:
        action: {$ref: '#/components/schemas/Id'}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params: {type: [object, 'null'], description: 'Shown and audited, except for secrets and the values in `$call`.'}
        user: {$ref: '#/components/schemas/AskingUser'}
        session: {type: string, minLength: 1, maxLength: 16384, description: Stands for the user's session. Stored as a digest.}
        reason: {type: [string, 'null'], maxLength: 1000}
        returnUrl: {type: [string, 'null'], description: On one of the key's `returnOrigins`.}
        requestId: {$ref: '#/components/schemas/OptionalId'}
      examples: [{action: delete_project, target: 7, user: {id: 42, email: kim@example.com}, session: a-session}]
    AskingUser:
      description: The `email` and `name` are read only for a user who is new, who needs the first.
      type: object
      additionalProperties: false
      required: [id]
      properties:
        id: {$ref: '#/components/schemas/ForeignId'}
        email: {type: [string, 'null']}
        name: {type: [string, 'null']}
    Profile:
      type: object
      additionalProperties: false
      properties:
        email: {type: [string, 'null']}
        name: {type: [string, 'null']}
      examples: [{email: kim@example.com, name: Kim Sample}]
    FactorsLink:
      type: object
      additionalProperties: false
      properties:
        session: {type: [string, 'null']}
        returnUrl: {type: [string, 'null']}
        email: {type: [string, 'null'], description: 'If it is not the address that is known here, the answer is 409.'}
      examples: [{session: a-session}]
    Rejection:
      type: object
      additionalProperties: false
      properties:
        changedMind: {type: [boolean, 'null'], description: 'Cancels it instead, so that it can be asked for again at once.'}
      examples: [{changedMind: false}]
    NewKey:
      type: object
      additionalProperties: false
      required: [name, kind, actions]
      properties:
        name: {$ref: '#/components/schemas/Name'}
        kind: {enum: [app, robot]}
        actions: {type: array, items: {$ref: '#/components/schemas/Id'}, minItems: 1}
        returnOrigins: {type: array, items: {type: string}, maxItems: 20}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{name: Shop, kind: app, actions: [delete_project], returnOrigins: ['https://shop.example.com']}]
    HandoffToken:
      type: object
      additionalProperties: false
      required: [token]
      properties:
        token: {$ref: '#/components/schemas/ResetToken'}
      examples: [{token: '0000000000000000000000000000000000000000000000000000000000000000'}]
    HandoffAccount:
      type: object
      additionalProperties: false
      required: [email, name]
      properties:
        email: {$ref: '#/components/schemas/Email'}
        name: {$ref: '#/components/schemas/Name'}
    Link:
      type: object
      additionalProperties: false
      required: [url]
      properties:
        url: {type: string, description: Its secret is in the fragment.}
        expiresInSeconds: {type: integer}
    Request:
      type: object
      additionalProperties: false
      required: [
        id, status, waitingFor, cause, action, isCustom, target, params, summary, details, destructive, requester, askedBy,
        reason, shownReason, approvers, votes, required, viewer, canVote, createdAt, expiresAt]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        status: {$ref: '#/components/schemas/RequestStatus'}
        waitingFor: {enum: [user, approvers, asker, null]}
        cause: {$ref: '#/components/schemas/Cause'}
        action: {$ref: '#/components/schemas/Id'}
        isCustom: {type: boolean}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params: {type: object}
        summary: {type: string}
        details: {type: array, items: {$ref: '#/components/schemas/Detail'}}
        destructive: {type: boolean}
        button: {type: string}
        requester: {$ref: '#/components/schemas/Requester'}
        askedBy: {type: string, description: The requester in one line that is safe to show.}
        reason: {type: [string, 'null']}
        shownReason: {type: [string, 'null'], description: 'The reason, safe to show.'}
        approvers: {type: array, items: {$ref: '#/components/schemas/AskedApprover'}}
        votes: {type: array, items: {$ref: '#/components/schemas/Vote'}}
        viewer: {enum: [asker, approver]}
        canVote: {type: boolean, description: The caller may vote for it now.}
        required: {type: integer, minimum: 0, description: How many votes it needs.}
        createdAt: {type: string, format: date-time}
        expiresAt: {type: string, format: date-time}
        url: {type: string, description: Only in `approval_required`.}
        app: {type: string, description: Only for a ticket.}
        returnUrl: {type: [string, 'null'], description: Only for a ticket.}
        person: {$ref: '#/components/schemas/Detection'}
    AskedApprover:
      description: An asker who may not read users is shown only the name.
      type: object
      additionalProperties: false
      required: [name]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        name: {$ref: '#/components/schemas/Name'}
    Vote:
      type: object
      additionalProperties: false
      required: [name, vote, method, at]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        name: {$ref: '#/components/schemas/Name'}
        vote: {enum: [for, against]}
        method: {enum: [passkey, totp]}
        at: {type: string, format: date-time}
    RequestPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Request'}}
        nextCursor: {type: [string, 'null']}
    RequestStatus: {enum: [pending, approved, used, rejected, cancelled, expired]}
    Cause: {enum: [withdrawn, changed_mind, key_revoked, account_changed, too_many_failures, rule_changed, voter_changed, target_changed, null]}
    Requester:
      description: An application has `accountId` and `user`, a robot `keyId`, and a person `accountId` and `email`.
      type: object
      additionalProperties: false
      required: [kind, name]
      properties:
        kind: {enum: [app, robot, user]}
        name: {$ref: '#/components/schemas/Name'}
        accountId: {$ref: '#/components/schemas/Id'}
        user: {$ref: '#/components/schemas/VouchedUser'}
        email: {$ref: '#/components/schemas/Email'}
        keyId: {$ref: '#/components/schemas/Id'}
    VouchedUser:
      type: object
      additionalProperties: false
      required: [id, email, name]
      properties:
        id: {$ref: '#/components/schemas/ForeignId'}
        email: {$ref: '#/components/schemas/Email'}
        name: {$ref: '#/components/schemas/Name'}
    ShownRequest: {oneOf: [{$ref: '#/components/schemas/Request'}, {$ref: '#/components/schemas/RequestOutcome'}]}
    RequestOutcome:
      description: What an ended ticket reads. A browser on another origin gets only `status`.
      type: object
      additionalProperties: false
      required: [status]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        status: {$ref: '#/components/schemas/RequestStatus'}
        cause: {$ref: '#/components/schemas/Cause'}
        app: {type: string}
        returnUrl: {type: [string, 'null']}
        viewer: {enum: [asker, approver]}
    SpentRequest:
      type: object
      additionalProperties: false
      required: [action, target, params, user, requestId, approvedBy]
      properties:
        action: {$ref: '#/components/schemas/Id'}
        target: {$ref: '#/components/schemas/OptionalForeignId'}
        params: {type: object}
        user: {oneOf: [{$ref: '#/components/schemas/VouchedUser'}, {type: 'null'}]}
        requestId: {$ref: '#/components/schemas/Id'}
        approvedBy: {type: array, items: {$ref: '#/components/schemas/Approver'}, minItems: 1}
    Approver:
      type: object
      additionalProperties: false
      required: [id, email, method, at]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        method: {$ref: '#/components/schemas/Method'}
        at: {type: string, format: date-time}
    AppUser:
      type: object
      additionalProperties: false
      required: [id, accountId, email, name, factors]
      properties:
        id: {$ref: '#/components/schemas/ForeignId'}
        accountId: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        name: {$ref: '#/components/schemas/Name'}
        factors: {$ref: '#/components/schemas/Methods'}
    DeletedAppUser:
      type: object
      additionalProperties: false
      required: [id, deleted]
      properties:
        id: {$ref: '#/components/schemas/ForeignId'}
        deleted: {const: true}
    Key:
      type: object
      additionalProperties: false
      required: [id, name, kind, actions, returnOrigins, createdAt, createdBy, lastUsedAt]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        name: {$ref: '#/components/schemas/Name'}
        kind: {enum: [app, robot]}
        actions: {type: array, items: {$ref: '#/components/schemas/Id'}, minItems: 1}
        returnOrigins: {type: array, items: {type: string}, maxItems: 20}
        createdAt: {type: string, format: date-time}
        createdBy: {$ref: '#/components/schemas/OptionalId'}
        lastUsedAt: {type: [string, 'null'], format: date-time}
        key: {type: string, pattern: '^cskey_[0-9a-f]{16}_[0-9a-f]{64}$', description: Only when it is made.}
    DeletedKey:
      type: object
      additionalProperties: false
      required: [id, name, deleted]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        name: {$ref: '#/components/schemas/Name'}
        deleted: {const: true}
    KeyPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/Key'}}
        nextCursor: {type: [string, 'null']}
