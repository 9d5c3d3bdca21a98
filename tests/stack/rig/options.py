"""Each optional parameter, with a value and with the others that it needs."""

ARN = "arn:aws:{}:us-east-1:123456789012:{}".format
APP = "https://app.example.com"
CERTIFICATE = ARN("acm", "certificate/0a1b2c3d")
TABLE = ARN("dynamodb", "table/restored")
STREAM = f"{TABLE}/stream/2026-12-01T00:00:00.000"
SIGNING_KEY, DATA_KEY = ARN("secretsmanager", "secret:signing-a1B2c3"), ARN("secretsmanager", "secret:data-a1B2c3")
BOUNDARY = "arn:aws:iam::123456789012:policy/boundary"
DIGEST = "ab" * 32

DOMAIN = {"DomainName": "auth.example.com", "CertificateArn": CERTIFICATE}
PROVIDER = {"OidcIssuer": "https://id.example.com", "OidcAudiences": "client"}
PROXY = {"ClientIpHeader": "x-forwarded-for", "ProxySecretSha256": DIGEST}
EXISTING = {"ExistingTableArn": TABLE, "ExistingStreamArn": STREAM, "ExistingDataKeyArn": DATA_KEY}

OPTIONS = {
    "AlarmEmail": {"AlarmEmail": "alarms@example.com"},
    "AllowedOrigins": {"AllowedOrigins": f"{APP},https://admin.example.com:8443"},
    "Architecture": {"Architecture": "arm64"},
    "CertificateArn": DOMAIN,
    "ClerkSecretKeyArn": {**PROVIDER, "ClerkSecretKeyArn": ARN("secretsmanager", "secret:clerk-a1B2c3")},
    "ClientIpHeader": PROXY,
    "CookieDomain": {**DOMAIN, "CookieDomain": "example.com"},
    "CookieSameSite": {"CookieSameSite": "Lax"},
    "DataChange": {"DataChange": "restore-1"},
    "DeletionProtection": {"DeletionProtection": "false"},
    "DomainName": DOMAIN,
    "ExistingDataKeyArn": {"ExistingDataKeyArn": DATA_KEY},
    "ExistingSigningKeyArn": {"ExistingSigningKeyArn": SIGNING_KEY},
    "ExistingStreamArn": EXISTING,
    "ExistingTableArn": EXISTING,
    "HostedZoneId": {"DomainName": "auth.example.com", "HostedZoneId": "Z0123456789"},
    "LogLevel": {"LogLevel": "error"},
    "OidcAlgorithm": {**PROVIDER, "OidcAlgorithm": "ES256"},
    "OidcAudiences": PROVIDER,
    "OidcEmailClaim": {**PROVIDER, "OidcEmailClaim": "https://app.example.com/email"},
    "OidcIssuer": PROVIDER,
    "OidcJwksUrl": {**PROVIDER, "OidcJwksUrl": "https://id.example.com/keys"},
    "OidcSessionClaim": {**PROVIDER, "OidcSessionClaim": "session_key"},
    "OidcTrustEmail": {**PROVIDER, "OidcTrustEmail": "true"},
    "PasskeyDomain": {**DOMAIN, "PasskeyDomain": "example.com"},
    "PermissionsBoundaryArn": {"PermissionsBoundaryArn": BOUNDARY},
    "ProxyOrigin": {**PROXY, "ProxyOrigin": "https://approve.example.com"},
    "ProxySecretSha256": PROXY,
    "ReservedConcurrency": {"ReservedConcurrency": "5"},
    "SiteUrl": {"SiteUrl": f"{APP}/admin"},
    "SmtpUrlSecretArn": {"SmtpUrlSecretArn": ARN("secretsmanager", "secret:smtp-a1B2c3")},
    "TrustedProxies": {**PROXY, "TrustedProxies": "2"},
    "ViewAs": {"ViewAs": "true"},
}
EVERYTHING = {name: value for values in OPTIONS.values() for name, value in values.items()}
