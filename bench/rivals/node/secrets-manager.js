// A late import of the package itself would keep all of its commands in the bundle.

export { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
