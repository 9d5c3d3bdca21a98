openapi: 3.1.0
info:
  title: Countersign
  version: 0.1.0
  summary: Sudo mode for web applications.
  description: |
    A guarded action runs only if a fresh re-authentication token is spent in the same write.
    `api.md` explains the flow and the error codes. Request schemas give the clean form of each value;
    the server also takes pasted forms, such as an id with spaces around it.
servers:
  - {url: 'http://localhost:8700', description: countersign dev}
security: [{bearer: []}, {cookie: []}]
tags:
  - {name: Sessions, description: Signing in and out.}
  - {name: Password reset, description: Setting a password by a mailed link.}
  - {name: Re-authentication, description: Earning a token.}
  - {name: Guarded actions, description: Each spends a token.}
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
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/reauth:
    get:
      operationId: detectReauth
      summary: List the caller's methods
      tags: [Re-authentication]
      responses:
        '200': {$ref: '#/components/responses/Detection'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/auth-client/reauth/confirm:
    post:
      operationId: confirmReauth
      summary: Trade the caller's credential for a token
      tags: [Re-authentication]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/Verify'}}}}
      responses:
        '200':
          description: The token.
          content: {application/json: {schema: {$ref: '#/components/schemas/ClientToken'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/TooMany'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/delete-user:
    post:
      operationId: deleteUser
      summary: Delete a user
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/DeleteUser'}}}}
      responses:
        '200': {$ref: '#/components/responses/DeletedUser'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteUserWithDelete
      summary: Delete a user, as POST does
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/DeleteUser'}}}}
      responses:
        '200': {$ref: '#/components/responses/DeletedUser'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/change-role:
    post:
      operationId: changeRole
      summary: Give a user another role and end their sessions
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/ChangeRole'}}}}
      responses:
        '200': {$ref: '#/components/responses/User'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/user-status:
    post:
      operationId: setUserStatus
      summary: Activate or deactivate a user
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/SetUserStatus'}}}}
      responses:
        '200': {$ref: '#/components/responses/User'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/users:
    get:
      operationId: listUsers
      summary: List users by address
      tags: [Directory]
      parameters:
        - {name: email, in: query, description: The start of an address., schema: {type: string, maxLength: 254}}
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
      tags: [Guarded actions]
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/CreateUser'}}}}
      responses:
        '201': {$ref: '#/components/responses/User'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/users/{id}:
    get:
      operationId: getUser
      summary: Show a user
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/UserId'}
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

  /api/admin/agencies:
    get:
      operationId: listAgencies
      summary: List the agencies that the caller may see, by name
      tags: [Directory]
      parameters:
        - {$ref: '#/components/parameters/Limit'}
        - {$ref: '#/components/parameters/Cursor'}
        - {$ref: '#/components/parameters/ViewAs'}
      responses:
        '200':
          description: A page of agencies.
          content: {application/json: {schema: {$ref: '#/components/schemas/AgencyPage'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createAgency
      summary: Create an agency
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
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/TransferAgency'}}}}
      responses:
        '200': {$ref: '#/components/responses/Agency'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteAgency
      summary: Delete an agency
      tags: [Guarded actions]
      parameters:
        - {$ref: '#/components/parameters/AgencyId'}
        - {$ref: '#/components/parameters/ReauthToken'}
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/DeleteAgency'}}}}
      responses:
        '200':
          description: The agency is gone.
          content: {application/json: {schema: {$ref: '#/components/schemas/DeletedAgency'}}}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/agencies/{id}/details:
    patch:
      operationId: editAgency
      summary: Change an agency's name or attributes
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
      parameters: [{$ref: '#/components/parameters/ReauthToken'}]
      requestBody: {required: true, content: {application/json: {schema: {$ref: '#/components/schemas/GeminiChange'}}}}
      responses:
        '200': {$ref: '#/components/responses/GeminiConfig'}
        '400': {$ref: '#/components/responses/Invalid'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/admin/audit:
    get:
      operationId: listAudit
      summary: List audit records, newest first
      tags: [Directory]
      parameters:
        - {name: event, in: query, schema: {type: string, maxLength: 200}, example: REAUTH_SUCCESS}
        - {name: action, in: query, schema: {$ref: '#/components/schemas/Id'}, example: delete_user}
        - {name: actor, in: query, schema: {$ref: '#/components/schemas/Id'}, example: usr_admin}
        - {name: target, in: query, schema: {$ref: '#/components/schemas/Id'}, example: usr_sam}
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
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/Internal'}
        '503': {$ref: '#/components/responses/Unavailable'}
  /api/admin/outbox:
    get:
      operationId: listOutbox
      summary: List queued and delivered mail, newest first
      tags: [Directory]
      parameters:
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

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, bearerFormat: JWT, description: The `accessToken` of a sign-in.}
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
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 100, default: 50}}
    Cursor: {name: cursor, in: query, description: The previous page's `nextCursor`., schema: {type: string}}
    ReauthToken:
      name: x-reauth-token
      in: header
      description: The token, unless the body has it as `reauthToken`.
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
    DeletedUser:
      description: The user is gone.
      content: {application/json: {schema: {$ref: '#/components/schemas/DeletedUser'}}}
    Agency:
      description: The agency, without the attributes that the caller may not see.
      content: {application/json: {schema: {$ref: '#/components/schemas/Agency'}}}
    GeminiConfig:
      description: The configuration. A field that was never set is null.
      content: {application/json: {schema: {$ref: '#/components/schemas/GeminiConfig'}}}
    Invalid:
      description: The input is malformed, the password weak or the link dead. The message says which.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Unauthorized:
      description: No live session, a wrong credential, or a guarded action without a token.
      headers:
        WWW-Authenticate: {description: Sent with every code but `invalid_credentials`., schema: {type: string}}
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Forbidden:
      description: The role, the account's status, the `Origin`, the method or the token is refused.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    NotFound:
      description: The target does not exist, or is outside the caller's scope.
      content: {application/json: {schema: {$ref: '#/components/schemas/Error'}}}
    Conflict:
      description: The target's state rules the change out.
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
    Email: {type: string, pattern: '^[^@]+@[^@]+$', maxLength: 254, examples: [sam@example.com]}
    Name: {type: string, minLength: 1, maxLength: 200}
    Password: {type: string, minLength: 1, maxLength: 1024, description: 'At most 1,024 bytes, taken as typed.'}
    Role: {type: string, pattern: '^[a-z0-9_-]{1,64}$', description: A role of the policy file., examples: [tech]}
    Attributes: {type: object, description: The application's own fields.}
    Words: {type: array, items: {type: string}}
    DateOrTime:
      description: Inclusive. A date alone means that whole day in UTC.
      type: string
      anyOf: [{format: date}, {format: date-time}]
    Method: {type: string, enum: [passkey, totp, recovery_code, password, email_code, email_confirmation]}
    Methods: {type: array, items: {$ref: '#/components/schemas/Method'}, uniqueItems: true, description: Best first.}
    Token: {type: string, format: uuid}
    RefreshToken: {type: string, pattern: '^[0-9a-f]{64}$'}
    ResetToken: {type: string, pattern: '^[0-9a-f]{64}$', description: From the fragment of a mailed link.}
    TokenLife: {type: integer, minimum: 30, maximum: 300}
    PresentedToken: {type: [string, 'null'], description: 'The token, unless the `x-reauth-token` header has it.'}

    # Requests
    SignIn:
      type: object
      required: [email, password]
      properties:
        email: {$ref: '#/components/schemas/Email'}
        password: {$ref: '#/components/schemas/Password'}
        remember_me: {type: [boolean, 'null'], description: Also accepted as `rememberMe`.}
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
        confirmEmail: {type: [string, 'null']}
        action: {$ref: '#/components/schemas/OptionalId'}
        target: {$ref: '#/components/schemas/OptionalId'}
        params: {type: [object, 'null']}
      oneOf:
        - {required: [password], properties: {password: {type: string}}}
        - {required: [confirmEmail], properties: {confirmEmail: {type: string}}}
      examples: [{password: lantern mosaic tide, action: delete_user, target: usr_sam, params: {}}]
    DeleteUser:
      type: object
      additionalProperties: false
      required: [userId]
      properties:
        userId: {$ref: '#/components/schemas/Id'}
        reauthToken: {$ref: '#/components/schemas/PresentedToken'}
      examples: [{userId: usr_sam}]
    ChangeRole:
      type: object
      additionalProperties: false
      required: [userId, role]
      properties:
        userId: {$ref: '#/components/schemas/Id'}
        role: {$ref: '#/components/schemas/Role'}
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
      required: [userId, status]
      properties:
        userId: {$ref: '#/components/schemas/Id'}
        status: {type: string, enum: [active, deactivated]}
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
        apiKey: {type: [string, 'null'], pattern: '^[!-~]+$', minLength: 8, maxLength: 1024}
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
        attributes: {type: [object, 'null'], description: Attributes left out keep their value. A null removes one.}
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
            owner_not_active, email_taken, conflict, code_expired, payload_too_large, account_locked,
            too_many_attempts, internal_error, unavailable, outcome_unknown, provider_unavailable]
        message: {type: string, minLength: 1}
        requestId: {type: string}
        permission: {type: string, description: 'With `forbidden`, the permission that the role lacks.'}
        methods: {$ref: '#/components/schemas/Methods'}
        challenge: {$ref: '#/components/schemas/Challenge'}
      allOf:
        - {if: {properties: {error: {type: string, pattern: '^reauth_'}}}, then: {required: [challenge]}}
        - {if: {properties: {error: {const: method_not_allowed}}}, then: {required: [methods]}}
    Challenge:
      description: Show `summary` to the person, and send `action`, `target` and `params` back with their credential.
      type: object
      additionalProperties: false
      required: [action, target, params, summary, methods]
      properties:
        action: {$ref: '#/components/schemas/Id'}
        target: {$ref: '#/components/schemas/OptionalId'}
        params: {type: object, description: Each secret is shown as `true`.}
        summary: {type: string}
        methods: {$ref: '#/components/schemas/Methods'}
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
        browser: {type: [string, 'null']}
        system: {type: [string, 'null']}
        deviceType: {type: string, enum: [desktop, mobile, other]}
        ip: {type: [string, 'null']}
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
      type: object
      additionalProperties: false
      required: [user, permissions, hiddenFields, scopes, roles, viewAs, canViewAs, idleSeconds]
      properties:
        user: {$ref: '#/components/schemas/User'}
        permissions: {$ref: '#/components/schemas/Words'}
        hiddenFields: {$ref: '#/components/schemas/Words'}
        scopes: {type: object, additionalProperties: {$ref: '#/components/schemas/Scope'}}
        roles: {type: array, items: {$ref: '#/components/schemas/Role'}}
        viewAs: {type: [string, 'null']}
        canViewAs: {type: boolean}
        idleSeconds: {type: [integer, 'null'], description: How long the session may idle. Null is no limit.}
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
    DeletedUser:
      type: object
      additionalProperties: false
      required: [id, email, deleted]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        email: {$ref: '#/components/schemas/Email'}
        deleted: {const: true}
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
      required: [id, time, event, action, actorId, targetType, targetId, ip, userAgent, tokenId, details]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        time: {type: string, format: date-time}
        event: {type: string}
        action: {type: [string, 'null']}
        actorId: {$ref: '#/components/schemas/OptionalId'}
        targetType: {type: [string, 'null']}
        targetId: {$ref: '#/components/schemas/OptionalId'}
        ip: {type: [string, 'null']}
        userAgent: {type: [string, 'null']}
        tokenId: {type: [string, 'null'], description: Links an action to its re-authentication. It is not the token.}
        details: {type: object}
    OutboxItem:
      type: object
      additionalProperties: false
      required: [id, kind, event, to, state, attempts, lastError, createdAt, finishedAt]
      properties:
        id: {$ref: '#/components/schemas/Id'}
        kind: {const: mail}
        event: {type: string}
        to: {$ref: '#/components/schemas/Email'}
        state: {type: string, enum: [pending, sent, failed]}
        attempts: {type: integer, minimum: 0}
        lastError: {type: [string, 'null']}
        createdAt: {type: string, format: date-time}
        finishedAt: {type: [string, 'null'], format: date-time}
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
    OutboxPage:
      type: object
      additionalProperties: false
      required: [items, nextCursor]
      properties:
        items: {type: array, items: {$ref: '#/components/schemas/OutboxItem'}}
        nextCursor: {type: [string, 'null']}
