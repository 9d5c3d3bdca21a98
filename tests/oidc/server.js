// A real OpenID provider on loopback. Its sign-in form takes any name, with any password.
// Usage: node server.js PORT

import { generateKeyPairSync, randomUUID } from "node:crypto";
import Provider from "oidc-provider";

const port = Number(process.argv[2]);
const issuer = `http://127.0.0.1:${port}`;
const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });

/** @param {string} id */
function client(id) {
  return {
    client_id: id,
    grant_types: ["authorization_code", "refresh_token"],
    redirect_uris: [`${issuer}/signed-in`],
    require_auth_time: true,
    token_endpoint_auth_method: "none",
  };
}

/**
 * @param {unknown} _context
 * @param {string} name
 */
function findAccount(_context, name) {
  return { accountId: name, claims: () => ({ sub: name, email: `${name}@example.com`, email_verified: true }) };
}

new Provider(issuer, {
  clients: [client("our-app"), client("another-app")],
  claims: { email: ["email", "email_verified"] },
  // Puts the address in the ID token, and not only behind the userinfo endpoint.
  conformIdTokenClaims: false,
  cookies: { keys: [randomUUID()] },
  jwks: { keys: [privateKey.export({ format: "jwk" })] },
  findAccount,
  issueRefreshToken: () => true,
}).listen(port, "127.0.0.1");
