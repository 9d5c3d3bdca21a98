AWSTemplateFormatVersion: '2010-09-09'
Transform: AWS::Serverless-2016-10-31
Description: Countersign, sudo mode for web applications

# The linter tries the empty default of CertificateArn and ExistingStreamArn where the Rules forbid it.
Metadata: {cfn-lint: {config: {ignore_checks: [W1030]}}}

Parameters:
  Architecture:
    Type: String
    Default: x86_64
    AllowedValues: [x86_64, arm64]
    Description: Give the same value to sam build and to sam deploy.
  MailFrom:
    Type: String
    AllowedPattern: ^[^@\s<>]+@[^@\s<>]+$
    Description: The address that mail comes from. SES must have verified it or its domain.
  SmtpUrlSecretArn:
    Type: String
    Default: ''
    Description: A Secrets Manager secret that holds an smtps:// or smtp:// URL. Empty sends through SES.
  DomainName:
    Type: String
    Default: ''
    AllowedPattern: ^(([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]*[a-z0-9])?$
    ConstraintDescription: must be a host name in lower case, such as auth.example.com
    Description: A host name of your own for the API and the console, under the same domain as your pages.
  HostedZoneId:
    Type: String
    Default: ''
    AllowedPattern: ^(Z[A-Z0-9]+)?$
    ConstraintDescription: must be a zone's id, such as Z0123456789ABCDEFGHIJ, without /hostedzone/
    Description: The public Route 53 zone to put DomainName in. Empty leaves DNS to you.
  CertificateArn:
    Type: String
    Default: ''
    AllowedPattern: ^(arn:[a-z-]+:acm:[a-z0-9-]+:\d{12}:certificate/\S+)?$
    ConstraintDescription: must be the ARN of an ACM certificate
    Description: An ACM certificate for DomainName, in this Region. Empty has one issued through HostedZoneId.
  SiteUrl:
    Type: String
    Default: ''
    AllowedPattern: ^(https://[^*\s]+)?$
    Description: Where people open the console, if not at the API's own address.
  AllowedOrigins:
    Type: String
    Default: ''
    AllowedPattern: ^(https?://[a-z0-9.:-]+(,https?://[a-z0-9.:-]+)*)?$
    ConstraintDescription: must be origins such as https://app.example.com, without spaces or a trailing slash
    Description: Other origins whose pages may call the API, separated by commas, without a trailing slash.
  CookieDomain:
    Type: String
    Default: ''
    AllowedPattern: ^\s*[A-Za-z0-9_.-]*\s*$
    ConstraintDescription: must be a domain such as example.com, without https:// or a port
    Description: Shares the session cookies with this domain's other hosts. Empty keeps them to the API's host.
  CookieSameSite:
    Type: String
    Default: Strict
    AllowedValues: [Strict, Lax, None]
    Description: Of the session cookies. None is needed only where your pages are on another site than the API.
  AccessTokenSeconds:
    Type: Number
    Default: 900
    MinValue: 60
    MaxValue: 86400
    Description: The life of an access token.
  ClientIpHeader:
    Type: String
    Default: ''
    AllowedPattern: ^\s*[A-Za-z0-9_.-]*\s*$
    ConstraintDescription: must be a header's name, such as x-forwarded-for
    Description: The header in which your proxy gives the client's address. It needs ProxySecretSha256.
  ProxyOrigin:
    Type: String
    Default: ''
    AllowedPattern: ^(https://[a-z0-9.:-]+)?$
    ConstraintDescription: must be an origin such as https://auth.example.com, without a trailing slash
    Description: Where your proxy serves this stack and nothing else. The approval page is then opened there.
  ProxySecretSha256:
    Type: String
    Default: ''
    AllowedPattern: ^([0-9a-fA-F]{64}(,[0-9a-fA-F]{64})*)?$
    ConstraintDescription: must be SHA-256 digests in hexadecimal, separated by commas
    Description: The digest of the secret that your proxy sends in x-countersign-proxy. Give two to change it.
  TrustedProxies:
    Type: Number
    Default: 1
    MinValue: 1
    MaxValue: 10
    Description: How many proxies of yours add an entry to ClientIpHeader. API Gateway is not one of them.
  SignInFailuresPerIp:
    Type: Number
    Default: 20
    MinValue: 1
    MaxValue: 1000
    Description: Failed sign-ins allowed from one client address in 15 minutes.
  PasskeyDomain:
    Type: String
    Default: ''
    AllowedPattern: ^\s*[A-Za-z0-9_.-]*\s*$
    ConstraintDescription: must be a domain such as example.com, without https:// or a port
    Description: The domain that passkeys belong to. Empty is the console's host. Changing it strands every passkey.
  OidcIssuer:
    Type: String
    Default: ''
    AllowedPattern: ^(https://\S+)?$
    Description: Accepts session tokens from this issuer, such as Clerk's Frontend API URL or a Cognito user pool's.
  OidcJwksUrl:
    Type: String
    Default: ''
    AllowedPattern: ^(https://\S+)?$
    Description: The issuer's keys. Empty finds them by discovery, or at /.well-known/jwks.json under the issuer.
  OidcAudiences:
    Type: String
    Default: ''
    Description: The client ids, or for Clerk your pages' origins, that tokens may be for. Separated by commas.
  OidcAlgorithm:
    Type: String
    Default: RS256
    AllowedValues: [RS256, PS256, ES256, EdDSA]
    Description: What the provider signs with. A token under any other algorithm is refused.
  OidcTrustEmail:
    Type: String
    Default: 'false'
    AllowedValues: ['true', 'false']
    Description: Believes a token's address unless the token calls it unverified. Only if the provider verifies them all.
  OidcEmailClaim:
    Type: String
    Default: ''
    AllowedPattern: '^(?!.*([Uu]ser|[Uu]nsafe)_?[Mm]etadata).*$'
    ConstraintDescription: must not be a claim that users can edit
    Description: The claim that holds the address, which may be a URL. Empty is email.
  OidcSessionClaim:
    Type: String
    Default: ''
    AllowedPattern: '^(?!.*([Uu]ser|[Uu]nsafe)_?[Mm]etadata).*$'
    ConstraintDescription: must not be a claim that users can edit
    Description: A claim that names the session, or sub if none does. Empty is sid, origin_jti, session_id or auth_time.
  ClerkSecretKeyArn:
    Type: String
    Default: ''
    Description: A Secrets Manager secret that holds Clerk's secret key. With it, Clerk checks passwords.
  ViewAs:
    Type: String
    Default: 'false'
    AllowedValues: ['true', 'false']
    Description: Lets admins see what another role sees. Meant for staging.
  HashingMemorySize:
    Type: Number
    Default: 1769
    MinValue: 512
    MaxValue: 10240
    Description: Megabytes for the functions that run Argon2id. 1,769 is one whole processor.
  ReservedConcurrency:
    Type: Number
    Default: 0
    MinValue: 0
    Description: Instances reserved for each function, and its limit. 0 reserves none, as a new account's quota demands.
  PermissionsBoundaryArn:
    Type: String
    Default: ''
    AllowedPattern: ^(arn:[a-z-]+:iam::(\d{12}|aws):policy/\S+)?$
    ConstraintDescription: must be the ARN of an IAM policy
    Description: A permissions boundary for every role.
  DeletionProtection:
    Type: String
    Default: 'true'
    AllowedValues: ['true', 'false']
    Description: Makes DynamoDB refuse to delete the stack's own table.
  ExistingTableArn:
    Type: String
    Default: ''
    AllowedPattern: ^(arn:[a-z-]+:dynamodb:[a-z0-9-]+:\d{12}:table/[A-Za-z0-9_.-]+)?$
    ConstraintDescription: must be the ARN of a table
    Description: A retained or restored table to use, in this account and Region. Empty makes a new one.
  ExistingStreamArn:
    Type: String
    Default: ''
    AllowedPattern: ^(arn:[a-z-]+:dynamodb:[a-z0-9-]+:\d{12}:table/[A-Za-z0-9_.-]+/stream/\S+)?$
    ConstraintDescription: must be the ARN of a table's stream
    Description: The keys-only stream of ExistingTableArn.
  ExistingSigningKeyArn:
    Type: String
    Default: ''
    AllowedPattern: ^(arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:\S+)?$
    ConstraintDescription: must be the whole ARN of a secret
    Description: An earlier stack's signing key. Empty makes a new one.
  ExistingDataKeyArn:
    Type: String
    Default: ''
    AllowedPattern: ^(arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\d{12}:secret:\S+)?$
    ConstraintDescription: must be the whole ARN of a secret
    Description: The data key that encrypted the secrets in ExistingTableArn. Empty makes a new one.
  DataChange:
    Type: String
    Default: ''
    AllowedPattern: ^[A-Za-z0-9_.-]{0,64}$
    ConstraintDescription: must be a word of up to 64 letters, digits, dots, hyphens and underscores
    Description: An update that adds or removes ExistingTableArn or ExistingDataKeyArn fails unless this is a new word.
  ThrottleRate:
    Type: Number
    Default: 100
    MinValue: 1
    Description: Requests a second for each route, over all clients.
  ThrottleBurst:
    Type: Number
    Default: 200
    MinValue: 1
    Description: The largest burst for each route.
  LogLevel:
    Type: String
    Default: info
    AllowedValues: [error, warn, info, debug, trace]
    Description: Audit and metric lines are written at every level.
  LogRetentionDays:
    Type: Number
    Default: 90
    AllowedValues: [7, 14, 30, 60, 90, 180, 365, 731, 1827, 3653]
    Description: How long CloudWatch keeps the logs, which hold a copy of each audit record.
  AuditRetentionDays:
    Type: Number
    Default: 0
    MinValue: 0
    MaxValue: 36500
    Description: How many days a new audit record is kept. 0 is for ever. countersign retention changes the stored ones.
  AlarmEmail:
    Type: String
    Default: ''
    Description: An address to subscribe to the alarm topic.
  ReauthFailedThreshold:
    Type: Number
    Default: 5
    MinValue: 0
    Description: Alarm above this many failed re-authentications in 10 minutes.
  ReauthFailedPercentThreshold:
    Type: Number
    Default: 50
    MinValue: 0
    MaxValue: 100
    Description: Alarm above this failed share of ten or more attempts in 10 minutes.
  TokenInvalidThreshold:
    Type: Number
    Default: 10
    MinValue: 0
    Description: Alarm above this many refused tokens in 10 minutes.
  ProviderErrorThreshold:
    Type: Number
    Default: 2
    MinValue: 0
    Description: Alarm above this many identity provider errors in 10 minutes.
  ServerErrorThreshold:
    Type: Number
    Default: 2
    MinValue: 0
    Description: Alarm above this many server errors in 10 minutes.
  UndeliveredMailThreshold:
    Type: Number
    Default: 0
    MinValue: 0
    Description: Alarm above this many undelivered mails in 10 minutes, or abandoned batches in the queue.
  ThrottleThreshold:
    Type: Number
    Default: 0
    MinValue: 0
    Description: Alarm above this many throttled invocations, or throttled calls to the table, in 10 minutes.
  TooManyRequestsThreshold:
    Type: Number
    Default: 20
    MinValue: 0
    Description: Alarm above this many 429 answers in 10 minutes.
  StreamAgeThreshold:
    Type: Number
    Default: 300000
    MinValue: 0
    Description: Alarm when queued mail has waited on the stream for more than this many milliseconds.

# A rule can compare whole values only. countersign smoke checks how the domains lie within each other.
Rules:
  DomainHasCertificate:
    RuleCondition: !Not [!Equals [!Ref DomainName, '']]
    Assertions:
      - Assert: !Or [!Not [!Equals [!Ref CertificateArn, '']], !Not [!Equals [!Ref HostedZoneId, '']]]
        AssertDescription: DomainName needs a certificate. Give CertificateArn, or HostedZoneId to have one issued.
      - Assert: !Or
          - !Not [!Equals [!Ref PasskeyDomain, '']]
          - !And [!Equals [!Ref AllowedOrigins, ''], !Equals [!Ref SiteUrl, '']]
        AssertDescription: >-
          Passkeys cannot work both on DomainName and on your pages without PasskeyDomain. Give the domain that holds
          them all, such as example.com.
  DomainIsNamed:
    RuleCondition: !Equals [!Ref DomainName, '']
    Assertions:
      - Assert: !And [!Equals [!Ref CertificateArn, ''], !Equals [!Ref HostedZoneId, '']]
        AssertDescription: CertificateArn and HostedZoneId do nothing without DomainName.
  # With SiteUrl or AllowedOrigins, a proxy outside this stack may be serving the API on the operator's domain.
  CookieDomainHasAHost:
    RuleCondition: !And [!Equals [!Ref DomainName, ''], !Equals [!Ref SiteUrl, ''], !Equals [!Ref AllowedOrigins, '']]
    Assertions:
      - Assert: !Equals [!Ref CookieDomain, '']
        AssertDescription: >-
          Browsers refuse cookies for CookieDomain from an execute-api address. Give DomainName, or SiteUrl if a proxy
          of yours serves the API.
  ProviderHasAudiences:
    RuleCondition: !Not [!Equals [!Ref OidcIssuer, '']]
    Assertions:
      - Assert: !Not [!Equals [!Ref OidcAudiences, '']]
        AssertDescription: OidcIssuer needs OidcAudiences, or a token made for any other application would be accepted.
  ProviderIsNamed:
    RuleCondition: !Equals [!Ref OidcIssuer, '']
    Assertions:
      - Assert: !And [!Equals [!Ref OidcAudiences, ''], !Equals [!Ref OidcJwksUrl, ''], !Equals [!Ref ClerkSecretKeyArn, '']]
        AssertDescription: OidcAudiences, OidcJwksUrl and ClerkSecretKeyArn need OidcIssuer.
      - Assert: !And [!Equals [!Ref OidcTrustEmail, 'false'], !Equals [!Ref OidcEmailClaim, ''], !Equals [!Ref OidcSessionClaim, '']]
        AssertDescription: OidcTrustEmail, OidcEmailClaim and OidcSessionClaim need OidcIssuer.
  ProxyGivesAnAddress:
    RuleCondition: !Not [!Equals [!Ref ProxySecretSha256, '']]
    Assertions:
      - Assert: !Not [!Equals [!Ref ClientIpHeader, '']]
        AssertDescription: ProxySecretSha256 needs ClientIpHeader, the header in which the proxy gives the client's address.
  ProxyProvesItself:
    RuleCondition: !Equals [!Ref ProxySecretSha256, '']
    Assertions:
      - Assert: !And [!Equals [!Ref ClientIpHeader, ''], !Equals [!Ref ProxyOrigin, ''], !Equals [!Ref TrustedProxies, '1']]
        AssertDescription: >-
          A proxy needs ProxySecretSha256 beside ClientIpHeader, ProxyOrigin or TrustedProxies. Without it the stack
          cannot believe a forwarded address, and all clients would share one sign-in limit.
  ExistingTableIsWhole:
    RuleCondition: !Not [!Equals [!Ref ExistingTableArn, '']]
    Assertions:
      - Assert: !Not [!Equals [!Ref ExistingStreamArn, '']]
        AssertDescription: ExistingTableArn needs ExistingStreamArn, or no mail would leave.
      - Assert: !Not [!Equals [!Ref ExistingDataKeyArn, '']]
        AssertDescription: >-
          ExistingTableArn needs ExistingDataKeyArn. A new key cannot open the table's authenticator secrets or its
          Gemini key.
  ExistingStreamHasItsTable:
    RuleCondition: !Equals [!Ref ExistingTableArn, '']
    Assertions:
      - Assert: !Equals [!Ref ExistingStreamArn, '']
        AssertDescription: ExistingStreamArn needs ExistingTableArn.
  KeysDiffer:
    RuleCondition: !Not [!Equals [!Ref ExistingDataKeyArn, '']]
    Assertions:
      - Assert: !Not [!Equals [!Ref ExistingDataKeyArn, !Ref ExistingSigningKeyArn]]
        AssertDescription: ExistingSigningKeyArn and ExistingDataKeyArn must be two secrets.

Conditions:
  HasDomain: !Not [!Equals [!Ref DomainName, '']]
  HasHostedZone: !And [!Condition HasDomain, !Not [!Equals [!Ref HostedZoneId, '']]]
  MakesCertificate: !And [!Condition HasHostedZone, !Equals [!Ref CertificateArn, '']]
  MakesTable: !Equals [!Ref ExistingTableArn, '']
  MakesSigningKey: !Equals [!Ref ExistingSigningKeyArn, '']
  MakesDataKey: !Equals [!Ref ExistingDataKeyArn, '']
  IsGivenTable: !Not [!Condition MakesTable]
  IsGivenDataKey: !Not [!Condition MakesDataKey]
  ProtectsTable: !Equals [!Ref DeletionProtection, 'true']
  HasBoundary: !Not [!Equals [!Ref PermissionsBoundaryArn, '']]
  ReservesConcurrency: !Not [!Equals [!Ref ReservedConcurrency, '0']]
  HasAllowedOrigins: !Not [!Equals [!Ref AllowedOrigins, '']]
  HasSiteUrl: !Not [!Equals [!Ref SiteUrl, '']]
  HasProxyOrigin: !Not [!Equals [!Ref ProxyOrigin, '']]
  HasOtherPages: !Or [!Condition HasAllowedOrigins, !Condition HasSiteUrl]
  UsesSmtp: !Not [!Equals [!Ref SmtpUrlSecretArn, '']]
  UsesClerk: !Not [!Equals [!Ref ClerkSecretKeyArn, '']]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, '']]

Globals:
  Function:
    # One CodeUri for all, so that they share one target directory.
    CodeUri: .
    Handler: bootstrap
    Runtime: provided.al2023
    Architectures: [!Ref Architecture]
    MemorySize: 256
    # Above the functions' own 20-second deadline, and below the gateway's 30.
    Timeout: 25
    ReservedConcurrentExecutions: !If [ReservesConcurrency, !Ref ReservedConcurrency, !Ref AWS::NoValue]
    # Text, because Lambda's JSON log filter can drop metric lines. The lines are JSON already.
    LoggingConfig: {LogFormat: Text, LogGroup: !Ref Logs}
    Environment:
      Variables:
        # CloudFormation may work out a Select in the branch that is not taken, so the text always has a slash.
        TABLE_NAME: !If [MakesTable, !Ref Table, !Select [1, !Split ['/', !Sub '${ExistingTableArn}/']]]
        # The one dimension of every metric, and the audience of access tokens.
        STACK_NAME: !Ref AWS::StackName
        SIGNING_KEY_SECRET_ARN: !If [MakesSigningKey, !Ref SigningKey, !Ref ExistingSigningKeyArn]
        DATA_KEY_SECRET_ARN: !If [MakesDataKey, !Ref DataKey, !Ref ExistingDataKeyArn]
        SITE_URL: !If [HasSiteUrl, !Ref SiteUrl, !If [HasDomain, !Sub 'https://${DomainName}', '']]
        PAGE_ORIGIN: !If [HasProxyOrigin, !Ref ProxyOrigin, !If [HasDomain, !Sub 'https://${DomainName}', '']]
        ALLOWED_ORIGINS: !Ref AllowedOrigins
        COOKIE_DOMAIN: !Ref CookieDomain
        COOKIE_SAME_SITE: !Ref CookieSameSite
        ACCESS_TOKEN_SECONDS: !Ref AccessTokenSeconds
        CLIENT_IP_HEADER: !Ref ClientIpHeader
        PROXY_SECRET_SHA256: !Ref ProxySecretSha256
        TRUSTED_PROXIES: !Ref TrustedProxies
        SIGN_IN_FAILURES_PER_IP: !Ref SignInFailuresPerIp
        PASSKEY_DOMAIN: !Ref PasskeyDomain
        OIDC_ISSUER: !Ref OidcIssuer
        OIDC_JWKS_URL: !Ref OidcJwksUrl
        OIDC_AUDIENCES: !Ref OidcAudiences
        OIDC_ALGORITHM: !Ref OidcAlgorithm
        OIDC_TRUST_EMAIL: !Ref OidcTrustEmail
        OIDC_EMAIL_CLAIM: !Ref OidcEmailClaim
        OIDC_SESSION_CLAIM: !Ref OidcSessionClaim
        CLERK_SECRET_KEY_SECRET_ARN: !Ref ClerkSecretKeyArn
        VIEW_AS: !Ref ViewAs
        AUDIT_RETENTION_DAYS: !Ref AuditRetentionDays
        LOG_LEVEL: !Ref LogLevel
        # Empty on AWS. sam local can only fill in variables that are declared here.
        AWS_ENDPOINT_URL_DYNAMODB: ''
        SIGNING_KEY: ''
        DATA_KEY: ''

Resources:
  # Data and keys

  # A template cannot see its parameters' earlier values, so these empty log groups remember them. The two of a pair
  # have one name. An update that leaves out ExistingTableArn would make the second while the first exists, so it fails
  # and rolls back before there is an empty table. A new DataChange gives the pair a new name.

  OwnTableMarker:
    Type: AWS::Logs::LogGroup
    Condition: MakesTable
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      LogGroupName: !Sub
        - /countersign/${AWS::StackName}/${Id}/changing-the-table-needs-a-new-DataChange/${DataChange}.
        - Id: !Select [2, !Split ['/', !Ref AWS::StackId]]

  GivenTableMarker:
    Type: AWS::Logs::LogGroup
    Condition: IsGivenTable
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      LogGroupName: !Sub
        - /countersign/${AWS::StackName}/${Id}/changing-the-table-needs-a-new-DataChange/${DataChange}.
        - Id: !Select [2, !Split ['/', !Ref AWS::StackId]]

  OwnDataKeyMarker:
    Type: AWS::Logs::LogGroup
    Condition: MakesDataKey
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      LogGroupName: !Sub
        - /countersign/${AWS::StackName}/${Id}/changing-the-data-key-needs-a-new-DataChange/${DataChange}.
        - Id: !Select [2, !Split ['/', !Ref AWS::StackId]]

  GivenDataKeyMarker:
    Type: AWS::Logs::LogGroup
    Condition: IsGivenDataKey
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      LogGroupName: !Sub
        - /countersign/${AWS::StackName}/${Id}/changing-the-data-key-needs-a-new-DataChange/${DataChange}.
        - Id: !Select [2, !Split ['/', !Ref AWS::StackId]]

  Table:
    Type: AWS::DynamoDB::Table
    Condition: MakesTable
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    # A rollback cannot delete a protected table. So it waits for what most often fails a first deployment: the right
    # to make a role, and the domain. DependsOn cannot name a resource that may be absent, and a reference can.
    DependsOn: [ConsoleFunctionRole, OwnTableMarker]
    Metadata:
      MadeAfter: !If [HasHostedZone, !Ref DomainRecord, !If [HasDomain, !Ref Domain, '']]
    Properties:
      DeletionProtectionEnabled: !If [ProtectsTable, true, false]
      BillingMode: PAY_PER_REQUEST
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      TimeToLiveSpecification: {AttributeName: ttl, Enabled: true}
      # Keys only, so that the stream's reader sees no item that it may not read.
      StreamSpecification: {StreamViewType: KEYS_ONLY}
      KeySchema: [{AttributeName: pk, KeyType: HASH}]
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: order, AttributeType: S}
        - {AttributeName: byKind, AttributeType: S}
        - {AttributeName: byOwner, AttributeType: S}
        - {AttributeName: byTarget, AttributeType: S}
        - {AttributeName: byEvent, AttributeType: S}
        - {AttributeName: byAction, AttributeType: S}
      # CloudFormation adds or removes one index in an update, so a release may change only one.
      GlobalSecondaryIndexes:
        - IndexName: byKind
          KeySchema: [{AttributeName: byKind, KeyType: HASH}, {AttributeName: order, KeyType: RANGE}]
          Projection: {ProjectionType: ALL}
        - IndexName: byOwner
          KeySchema: [{AttributeName: byOwner, KeyType: HASH}, {AttributeName: order, KeyType: RANGE}]
          Projection: {ProjectionType: ALL}
        - IndexName: byTarget
          KeySchema: [{AttributeName: byTarget, KeyType: HASH}, {AttributeName: order, KeyType: RANGE}]
          Projection: {ProjectionType: ALL}
        - IndexName: byEvent
          KeySchema: [{AttributeName: byEvent, KeyType: HASH}, {AttributeName: order, KeyType: RANGE}]
          Projection: {ProjectionType: ALL}
        - IndexName: byAction
          KeySchema: [{AttributeName: byAction, KeyType: HASH}, {AttributeName: order, KeyType: RANGE}]
          Projection: {ProjectionType: ALL}

  SigningKey:
    Type: AWS::SecretsManager::Secret
    Condition: MakesSigningKey
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: Signs access tokens. To rotate it, store "new,old".
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  ReadSigningKey:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: secretsmanager:GetSecretValue
            Resource: !If [MakesSigningKey, !Ref SigningKey, !Ref ExistingSigningKeyArn]

  DataKey:
    Type: AWS::SecretsManager::Secret
    Condition: MakesDataKey
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    DependsOn: OwnDataKeyMarker
    Properties:
      Description: Encrypts stored secrets. To rotate it, store "new,old".
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  ReadDataKey:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: secretsmanager:GetSecretValue
            Resource: !If [MakesDataKey, !Ref DataKey, !Ref ExistingDataKeyArn]

  ReadClerkKey:
    Type: AWS::IAM::ManagedPolicy
    Condition: UsesClerk
    Properties:
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: secretsmanager:GetSecretValue
            Resource: !Ref ClerkSecretKeyArn

  Logs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  WriteLogs:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Action: [logs:CreateLogStream, logs:PutLogEvents]
            Resource: !GetAtt Logs.Arn

  # The API

  Api:
    Type: AWS::Serverless::HttpApi
    Properties:
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref ThrottleRate
        ThrottlingBurstLimit: !Ref ThrottleBurst
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        # Nothing that the caller writes: a path, a query or a header can hold a secret, or break the JSON.
        Format: >-
          {"time": "$context.requestTime", "requestId": "$context.requestId", "ip": "$context.identity.sourceIp",
          "route": "$context.routeKey", "status": "$context.status", "milliseconds": "$context.responseLatency",
          "lambdaStatus": "$context.integration.integrationStatus", "gatewayError": "$context.error.responseType"}
      # The If goes around the whole. When AllowOrigins alone is a function, SAM drops every other rule.
      CorsConfiguration: !If
        - HasOtherPages
        - AllowOrigins: !If
            - HasAllowedOrigins
            - !Split [',', !Ref AllowedOrigins]
            - [!Join ['', ['https://', !Select [2, !Split ['/', !Sub '${SiteUrl}//']]]]]
          AllowCredentials: true
          AllowMethods: [GET, POST, PATCH, DELETE]
          AllowHeaders: [authorization, content-type, x-approval-reason, x-reauth-token, x-view-as]
          ExposeHeaders: [retry-after, www-authenticate]
          MaxAge: 600
        # Rules that admit no page, so that removing the last origin surely replaces the earlier ones.
        - AllowOrigins: ['https://none.invalid']

  AccessLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      # Any other prefix takes room in a policy that the whole Region shares, and that fills. The stack's id keeps the
      # name apart from a retained group's.
      LogGroupName: !Sub
        - /aws/vendedlogs/${AWS::StackName}/${Id}
        - Id: !Select [2, !Split ['/', !Ref AWS::StackId]]
      RetentionInDays: !Ref LogRetentionDays

  Certificate:
    Type: AWS::CertificateManager::Certificate
    Condition: MakesCertificate
    Properties:
      DomainName: !Ref DomainName
      ValidationMethod: DNS
      DomainValidationOptions: [{DomainName: !Ref DomainName, HostedZoneId: !Ref HostedZoneId}]

  Domain:
    Type: AWS::ApiGatewayV2::DomainName
    Condition: HasDomain
    Properties:
      DomainName: !Ref DomainName
      DomainNameConfigurations:
        - CertificateArn: !If [MakesCertificate, !Ref Certificate, !Ref CertificateArn]
          EndpointType: REGIONAL
          SecurityPolicy: TLS_1_2

  DomainMapping:
    Type: AWS::ApiGatewayV2::ApiMapping
    Condition: HasDomain
    Properties: {DomainName: !Ref Domain, ApiId: !Ref Api, Stage: !Ref Api.Stage}

  DomainRecord:
    Type: AWS::Route53::RecordSet
    Condition: HasHostedZone
    Properties:
      HostedZoneId: !Ref HostedZoneId
      Name: !Ref DomainName
      Type: A
      AliasTarget: {DNSName: !GetAtt Domain.RegionalDomainName, HostedZoneId: !GetAtt Domain.RegionalHostedZoneId}

  # The functions. The roles are written out, because one that SAM makes may write to every log group. A role
  # names the kinds of item that it touches, in one statement for each DynamoDB action. Where it writes credentials
  # that it may not read, it may not ask for the item back.

  ReauthDetectFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: reauth-detect}}
    Properties:
      Description: Says how an account can re-authenticate
      Role: !GetAtt ReauthDetectFunctionRole.Arn
      Events:
        GetReauth:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/reauth}
        GetOwnReauth:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/auth-client/reauth}

  ReauthDetectFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref WriteLogs
        - !Ref ReadSigningKey
        - !If [UsesClerk, !Ref ReadClerkKey, !Ref AWS::NoValue]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, EMAIL#*, KEY#*, LINK#*, REQUEST#*, SESSION#*, SETTINGS#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AUDIT#*, EMAIL#*, LINK#*, NAME#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SESSION#*]
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [EMAIL#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ReauthVerifyFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: reauth-verify}}
    Properties:
      Description: Checks a credential and issues a token
      Role: !GetAtt ReauthVerifyFunctionRole.Arn
      MemorySize: !Ref HashingMemorySize
      Events:
        PostReauth:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/reauth}
        PostReauthConfirm:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/reauth/confirm}

  ReauthVerifyFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref WriteLogs
        - !Ref ReadSigningKey
        - !Ref ReadDataKey
        - !If [UsesClerk, !Ref ReadClerkKey, !Ref AWS::NoValue]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, APPSESSION#*, CHALLENGE#*, CODE#*, CREDENTIALS#*, EMAIL#*, GEMINI#*, GUESSES#*, KEY#*, LINK#*, REQUEST#*, SESSION#*, SETTINGS#*, TEMPLATE#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, CREDENTIALS#*, KEY#*, REQUEST#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AUDIT#*, CREDENTIALS#*, EMAIL#*, LINK#*, NAME#*, OUTBOX#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, CODES#*, GUESSES#*, SESSION#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [CHALLENGE#*, CODE#*, EMAIL#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ReauthRequestFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: reauth-request}}
    Properties:
      Description: Mails a code, or sets a passkey challenge
      Role: !GetAtt ReauthRequestFunctionRole.Arn
      Events:
        PostReauthRequest:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/reauth/request}

  ReauthRequestFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref WriteLogs
        - !Ref ReadSigningKey
        - !Ref ReadDataKey
        - !If [UsesClerk, !Ref ReadClerkKey, !Ref AWS::NoValue]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, APPSESSION#*, CODES#*, CREDENTIALS#*, EMAIL#*, GEMINI#*, KEY#*, LINK#*, REQUEST#*, SESSION#*, SETTINGS#*, TEMPLATE#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, KEY#*, REQUEST#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AUDIT#*, CHALLENGE#*, CODE#*, EMAIL#*, LINK#*, NAME#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CODES#*, SESSION#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [EMAIL#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ConsoleFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: console}}
    Properties:
      Description: Serves the console and the client
      Role: !GetAtt ConsoleFunctionRole.Arn
      Events:
        GetRoot:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /}
        GetPage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/{page}'}
        GetClientFile:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/client/{file}'}
        GetConsoleFile:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/console/{file}'}
        GetConsolePagesFile:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/console/pages/{file}'}
        GetApprovalPage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/approve/{id}'}
        GetUserPage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/users/{id}'}
        HeadUserPage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: HEAD, Path: '/users/{id}'}
        HeadApprovalPage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: HEAD, Path: '/approve/{id}'}
        HeadRoot:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: HEAD, Path: /}
        HeadPage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: HEAD, Path: '/{page}'}
        HeadClientFile:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: HEAD, Path: '/client/{file}'}
        HeadConsoleFile:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: HEAD, Path: '/console/{file}'}
        HeadConsolePagesFile:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: HEAD, Path: '/console/pages/{file}'}

  ConsoleFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs]

  ReauthConsumeFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: reauth-consume}}
    Properties:
      Description: Spends a token on one of the adopter's own actions
      Role: !GetAtt ReauthConsumeFunctionRole.Arn
      Events:
        PostReauthConsume:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/reauth/consume}

  ReauthConsumeFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  AuthFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: auth}}
    Properties:
      Description: Sign-in and sessions
      Role: !GetAtt AuthFunctionRole.Arn
      MemorySize: !Ref HashingMemorySize
      Events:
        PostAuthLogin:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/login}
        PostV1AuthLogin:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/v1/auth/login}
        GetAuthMe:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /auth/me}
        PostAuthRefresh:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/refresh}
        PostV1AuthRefresh:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/v1/auth/refresh}
        PostAuthLogout:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/logout}
        PostAuthLogoutAll:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/logout-all}
        GetAuthSessions:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /auth/sessions}
        DeleteAuthSessionsId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: DELETE, Path: '/auth/sessions/{id}'}
        PostAuthForgotPassword:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/forgot-password}
        GetAuthValidateResetToken:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /auth/validate-reset-token}
        PostAuthValidateResetToken:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/validate-reset-token}
        PostAuthResetPassword:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/reset-password}

  AuthFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref WriteLogs
        - !Ref ReadSigningKey
        - !Ref ReadDataKey
        - !If [UsesClerk, !Ref ReadClerkKey, !Ref AWS::NoValue]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CHALLENGE#*, CLIENT#*, CREDENTIALS#*, EMAIL#*, GUESSES#*, LINK#*, REFRESH#*, RESET#*, RESETS#*, ROSTER#*, SESSION#*, SETTINGS#*, SIGNINS#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AUDIT#*, CHALLENGE#*, CREDENTIALS#*, DECOY#*, EMAIL#*, LINK#*, NAME#*, OUTBOX#*, REFRESH#*, RESET#*, ROSTER#*, SESSION#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CLIENT#*, GUESSES#*, RESETS#*, SESSION#*, SIGNINS#*]
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [CHALLENGE#*, EMAIL#*, RESET#*, SESSION#*, SIGNINS#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  DirectoryFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: directory}}
    Properties:
      Description: Lists, and the edits that need no token
      Role: !GetAtt DirectoryFunctionRole.Arn
      Events:
        GetUsers:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/users}
        GetUsersId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/api/admin/users/{id}'}
        PatchUsersId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: PATCH, Path: '/api/admin/users/{id}'}
        GetUsersIdSessions:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/api/admin/users/{id}/sessions'}
        GetAgencies:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/agencies}
        PostAgencies:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/agencies}
        GetAgenciesId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/api/admin/agencies/{id}'}
        PatchAgenciesIdDetails:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: PATCH, Path: '/api/admin/agencies/{id}/details'}
        GetGeminiConfig:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/gemini-config}
        GetAudit:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/audit}
        GetPeople:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/people}
        GetPeopleId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/api/admin/people/{id}'}
        GetActions:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/actions}
        PostActionsPreview:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/actions/preview}
        GetOutbox:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/outbox}
        GetKeys:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/keys}
        GetDeployment:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/admin/deployment}
        GetStmpSettings:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/stmp/settings}
        GetStmpEvents:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/stmp/events}

  DirectoryFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, AUDIT#*, GEMINI#*, GUESSES#*, LINK#*, NAME#*, ROSTER#*, SESSION#*, SETTINGS#*, SIGNINS#*, TEMPLATE#*, UPKEEP#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AGENCY#*, AUDIT#*, NAME#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, SESSION#*]
              - Effect: Allow
                Action: dynamodb:Query
                Resource:
                  - !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byAction]]
                  - !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byEvent]]
                  - !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byKind]]
                  - !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byOwner]]
                  - !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byTarget]]

  ResendFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: resend}}
    Properties:
      Description: Sends an invitation or a failed mail again
      Role: !GetAtt ResendFunctionRole.Arn
      Events:
        PostUsersIdInvitation:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: '/api/admin/users/{id}/invitation'}
        PostOutboxIdResend:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: '/api/admin/outbox/{id}/resend'}

  ResendFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey, !Ref ReadDataKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, LINK#*, OUTBOX#*, RESETS#*, SESSION#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, RESET#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OUTBOX#*, RESETS#*, SESSION#*]

  UpkeepFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: upkeep}}
    Properties:
      Description: Looks after the lists of people, lost mail and the change of the data key
      Role: !GetAtt UpkeepFunctionRole.Arn
      Events:
        Upkeep:
          Type: Schedule
          Properties: {Schedule: rate(5 minutes), Description: Starts the upkeep}

  UpkeepFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadDataKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*, GEMINI#*, NAME#*, UPKEEP#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [FORMER#*, NAME#*, UPKEEP#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*, GEMINI#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:Query
                Resource: !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byKind]]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OUTBOX#*, USERS#*]
              - Effect: Allow
                Action: dynamodb:Query
                Resource: !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byEvent]]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*]

  HandoffFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: handoff}}
    Properties:
      Description: Takes a provider's user to the console
      Role: !GetAtt HandoffFunctionRole.Arn
      Events:
        PostAuthHandoff:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/handoff}
        PostAuthHandoffCheck:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/handoff/check}
        PostAuthHandoffConfirm:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /auth/handoff/confirm}

  HandoffFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref WriteLogs
        - !Ref ReadSigningKey
        - !If [UsesClerk, !Ref ReadClerkKey, !Ref AWS::NoValue]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, EMAIL#*, HANDOFF#*, LINK#*, REFRESH#*, ROSTER#*, SESSION#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AUDIT#*, EMAIL#*, HANDOFF#*, LINK#*, NAME#*, REFRESH#*, ROSTER#*, SESSION#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SESSION#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [EMAIL#*, HANDOFF#*, SESSION#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  # Requests, and the applications that make them. These take no session, so none can read the signing key.

  GuardFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: guard}}
    Properties:
      Description: Asks for an approval for a backend or a robot, and spends it
      Role: !GetAtt GuardFunctionRole.Arn
      Events:
        PostGuard:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/guard}

  GuardFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadDataKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, APPSESSION#*, KEY#*, OPENREQUESTS#*, REQUEST#*, SETTINGS#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, APPSESSION#*, KEY#*, SETTINGS#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AUDIT#*, NAME#*, OUTBOX#*, REQUEST#*, TICKET#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [KEY#*, OPENREQUESTS#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  RequestsFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: requests}}
    Properties:
      Description: Lists and shows requests, and ends them
      Role: !GetAtt RequestsFunctionRole.Arn
      Events:
        GetRequests:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/requests}
        GetRequestsId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: '/api/requests/{id}'}
        PostRequestsIdCancel:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: '/api/requests/{id}/cancel'}
        PostRequestsIdReject:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: '/api/requests/{id}/reject'}

  RequestsFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, KEY#*, LINK#*, REQUEST#*, SESSION#*, SETTINGS#*, TICKET#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, KEY#*, SETTINGS#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [KEY#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:Query
                Resource:
                  - !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byOwner]]
                  - !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byTarget]]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [REQUESTS#*]

  RequestSweeperFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: request-sweeper}}
    Properties:
      Description: Records the ends of requests that nobody has looked at
      Role: !GetAtt RequestSweeperFunctionRole.Arn
      Events:
        Sweep:
          Type: Schedule
          Properties: {Schedule: rate(5 minutes), Description: Records the ends of requests}

  RequestSweeperFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, KEY#*, REQUEST#*, SETTINGS#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OPENREQUESTS#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:Query
                Resource: !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byKind]]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [REQUESTS#*]

  AppUsersFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: app-users}}
    Properties:
      Description: An application's users, for the holder of its key
      Role: !GetAtt AppUsersFunctionRole.Arn
      Events:
        PutAppUsersId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: PUT, Path: '/api/app/users/{id}'}
        DeleteAppUsersId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: DELETE, Path: '/api/app/users/{id}'}
        PostAppUsersIdLink:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: '/api/app/users/{id}/link'}

  AppUsersFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, KEY#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AUDIT#*, NAME#*, OUTBOX#*, TICKET#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, KEY#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
                  StringEqualsIfExists: {dynamodb:ReturnValues: NONE}

  # The guarded actions
  # From here, written by scripts/generate.sh from functions/src/actions.

  ApproveRequestFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: approve-request}}
    Properties:
      Description: Approves a request
      Role: !GetAtt ApproveRequestFunctionRole.Arn
      Events:
        PostRequestsIdApprove:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: '/api/requests/{id}/approve'}

  ApproveRequestFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, KEY#*, LINK#*, REQUEST#*, SESSION#*, SETTINGS#*, TICKET#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, KEY#*, SETTINGS#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ChangeEmailFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: change-email}}
    Properties:
      Description: Changes the caller's address
      Role: !GetAtt ChangeEmailFunctionRole.Arn
      MemorySize: !Ref HashingMemorySize
      Events:
        PostChangeEmailStart:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/change-email/start}
        PostChangeEmailConfirm:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/change-email/confirm}

  ChangeEmailFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref WriteLogs
        - !Ref ReadSigningKey
        - !Ref ReadDataKey
        - !If [UsesClerk, !Ref ReadClerkKey, !Ref AWS::NoValue]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*, EMAIL#*, EMAILCHANGES#*, GUESSES#*, LINK#*, NEWEMAIL#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, EMAIL#*, NAME#*, NEWEMAIL#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, EMAILCHANGES#*, GUESSES#*, SESSION#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [EMAIL#*, NEWEMAIL#*, SIGNINS#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ChangePasswordFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: change-password}}
    Properties:
      Description: Changes the caller's password
      Role: !GetAtt ChangePasswordFunctionRole.Arn
      MemorySize: !Ref HashingMemorySize
      Events:
        PostChangePassword:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/change-password}

  ChangePasswordFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*, GUESSES#*, LINK#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, CREDENTIALS#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, GUESSES#*, SESSION#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [SIGNINS#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ChangeRoleFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: change-role}}
    Properties:
      Description: Changes a user's role
      Role: !GetAtt ChangeRoleFunctionRole.Arn
      Events:
        PostChangeRole:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/change-role}

  ChangeRoleFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  CreateUserFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: create-user}}
    Properties:
      Description: Creates a user
      Role: !GetAtt CreateUserFunctionRole.Arn
      Events:
        PostUsers:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/users}

  CreateUserFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey, !Ref ReadDataKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, EMAIL#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AUDIT#*, EMAIL#*, NAME#*, OUTBOX#*, REQUEST#*, RESET#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [SIGNINS#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  CriticalActionFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: critical-action}}
    Properties:
      Description: Suspends the caller's account
      Role: !GetAtt CriticalActionFunctionRole.Arn
      Events:
        PostCriticalAction:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/critical-action}

  CriticalActionFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, LINK#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  DeleteAccountFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: delete-account}}
    Properties:
      Description: Deletes the caller's account
      Role: !GetAtt DeleteAccountFunctionRole.Arn
      Events:
        PostDeleteAccount:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/delete-account}

  DeleteAccountFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, LINK#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*, EMAIL#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
                  StringEqualsIfExists: {dynamodb:ReturnValues: NONE}

  DeleteAgencyFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: delete-agency}}
    Properties:
      Description: Deletes an agency
      Role: !GetAtt DeleteAgencyFunctionRole.Arn
      Events:
        DeleteAgenciesId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: DELETE, Path: '/api/admin/agencies/{id}'}

  DeleteAgencyFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AGENCY#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  DeleteUserFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: delete-user}}
    Properties:
      Description: Deletes a user
      Role: !GetAtt DeleteUserFunctionRole.Arn
      Events:
        PostDeleteUser:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/delete-user}
        DeleteDeleteUser:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: DELETE, Path: /api/admin/delete-user}

  DeleteUserFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*, EMAIL#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
                  StringEqualsIfExists: {dynamodb:ReturnValues: NONE}

  GeminiConfigFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: gemini-config}}
    Properties:
      Description: Changes the Gemini configuration
      Role: !GetAtt GeminiConfigFunctionRole.Arn
      Events:
        PostGeminiConfig:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/gemini-config}

  GeminiConfigFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey, !Ref ReadDataKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, GEMINI#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, GEMINI#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ManageFactorsFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: manage-factors}}
    Properties:
      Description: Manages the caller's passkeys, authenticator app and recovery codes
      Role: !GetAtt ManageFactorsFunctionRole.Arn
      Events:
        GetFactors:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: GET, Path: /api/auth-client/factors}
        PostFactorsTotp:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/factors/totp}
        PostFactorsTotpConfirm:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/factors/totp/confirm}
        PostFactorsPasskeys:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/factors/passkeys}
        PostFactorsPasskeysConfirm:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/factors/passkeys/confirm}
        PostFactorsRecoveryCodes:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/auth-client/factors/recovery-codes}
        DeleteFactorsId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: DELETE, Path: '/api/auth-client/factors/{id}'}

  ManageFactorsFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey, !Ref ReadDataKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, CREDENTIALS#*, GUESSES#*, KEY#*, LINK#*, NEWPASSKEY#*, NEWTOTP#*, REQUEST#*, SESSION#*, SETTINGS#*, TICKET#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, KEY#*, REQUEST#*, SETTINGS#*, TICKET#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, CREDENTIALS#*, NEWPASSKEY#*, NEWTOTP#*, OUTBOX#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, APPSESSION#*, GUESSES#*, SESSION#*, TICKET#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [NEWPASSKEY#*, NEWTOTP#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ManageKeysFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: manage-keys}}
    Properties:
      Description: Makes and revokes keys
      Role: !GetAtt ManageKeysFunctionRole.Arn
      Events:
        PostKeys:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/keys}
        DeleteKeysId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: DELETE, Path: '/api/admin/keys/{id}'}

  ManageKeysFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, KEY#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, KEY#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [KEY#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [KEY#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  ResetFactorsFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: reset-factors}}
    Properties:
      Description: Removes a user's factors
      Role: !GetAtt ResetFactorsFunctionRole.Arn
      Events:
        PostResetFactors:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/reset-factors}

  ResetFactorsFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, CREDENTIALS#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
                  StringEqualsIfExists: {dynamodb:ReturnValues: NONE}

  SetUserStatusFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: set-user-status}}
    Properties:
      Description: Deactivates or reactivates a user
      Role: !GetAtt SetUserStatusFunctionRole.Arn
      Events:
        PostUserStatus:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/admin/user-status}

  SetUserStatusFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey, !Ref ReadDataKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*, RESET#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [GUESSES#*, SIGNINS#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  TransferAgencyFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: transfer-agency}}
    Properties:
      Description: Gives an agency to another owner
      Role: !GetAtt TransferAgencyFunctionRole.Arn
      Events:
        PatchAgenciesId:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: PATCH, Path: '/api/admin/agencies/{id}'}

  TransferAgencyFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  UpdateSettingsFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: update-settings}}
    Properties:
      Description: Changes the settings and the mail templates
      Role: !GetAtt UpdateSettingsFunctionRole.Arn
      Events:
        PostStmpSettings:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/stmp/settings}
        PostStmpEvents:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: POST, Path: /api/stmp/events}

  UpdateSettingsFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns: [!Ref WriteLogs, !Ref ReadSigningKey]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TEMPLATE#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*, SETTINGS#*, TEMPLATE#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

  # The end of what scripts/generate.sh writes.

  # The outbox

  OutboxFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: outbox}}
    Properties:
      Description: Delivers queued mail and deletions at the identity provider
      Role: !GetAtt OutboxFunctionRole.Arn
      Timeout: 90
      Environment:
        Variables:
          SITE_URL: !If
            - HasSiteUrl
            - !Ref SiteUrl
            - !If [HasDomain, !Sub 'https://${DomainName}', !Sub 'https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}']
          PAGE_ORIGIN: !If
            - HasProxyOrigin
            - !Ref ProxyOrigin
            - !If [HasDomain, !Sub 'https://${DomainName}', !Sub 'https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}']
          MAIL_FROM: !Ref MailFrom
          SMTP_URL_SECRET_ARN: !Ref SmtpUrlSecretArn
          SMTP_URL: ''
          AWS_ENDPOINT_URL_SESV2: ''
      Events:
        Queued:
          Type: DynamoDB
          Properties:
            Stream: !If [MakesTable, !GetAtt Table.StreamArn, !Ref ExistingStreamArn]
            StartingPosition: TRIM_HORIZON
            BatchSize: 10
            # A mail server that stalls on one recipient then holds up only one lane of a shard.
            ParallelizationFactor: 5
            MaximumRetryAttempts: 10
            BisectBatchOnFunctionError: true
            FunctionResponseTypes: [ReportBatchItemFailures]
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"pk": {"S": [{"prefix": "OUTBOX#"}]}}}}'
            DestinationConfig:
              OnFailure: {Type: SQS, Destination: !GetAtt OutboxFailures.Arn}
        Retry:
          Type: Schedule
          Properties: {Schedule: rate(1 minute), Input: '{"retry": true}', Description: Tries failed mail again}

  OutboxFunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref WriteLogs
        - !Ref ReadDataKey
        - !Ref ReadStream
        - !Ref SendMail
        - !If [UsesClerk, !Ref ReadClerkKey, !Ref AWS::NoValue]
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, OUTBOX#*, REQUEST#*, TEMPLATE#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OUTBOX#*, TICKET#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OUTBOX#*]
              - Effect: Allow
                Action: dynamodb:Query
                Resource: !Join ['/', [!If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn], index, byOwner]]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OUTBOX#*]

  ReadStream:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          # ListStreams too is held to this stream, much as in SAM's DynamoDBStreamReadPolicy.
          - Effect: Allow
            Action: [dynamodb:DescribeStream, dynamodb:GetRecords, dynamodb:GetShardIterator, dynamodb:ListStreams]
            Resource: !If [MakesTable, !GetAtt Table.StreamArn, !Ref ExistingStreamArn]
          - Effect: Allow
            Action: sqs:SendMessage
            Resource: !GetAtt OutboxFailures.Arn

  SendMail:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: '2012-10-17'
        Statement:
          - !If
            - UsesSmtp
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource: !Ref SmtpUrlSecretArn
            # In the SES sandbox, a recipient is an identity too.
            - Effect: Allow
              Action: ses:SendEmail
              Resource:
                - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
                - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/*
              Condition:
                StringEquals: {ses:FromAddress: !Ref MailFrom}

  OutboxFailures:
    Type: AWS::SQS::Queue
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties: {MessageRetentionPeriod: 1209600, SqsManagedSseEnabled: true}

  # Alarms

  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: {TopicArn: !Ref AlarmTopic, Protocol: email, Endpoint: !Ref AlarmEmail}

  ReauthFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Re-authentications are failing. Look for REAUTH_FAILED in the audit trail.
      Namespace: Countersign
      MetricName: ReauthFailed
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref ReauthFailedThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ReauthFailedShareAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A large share of re-authentications is failing.
      Metrics:
        - Id: share
          Expression: IF(failed + succeeded >= 10, 100 * failed / (failed + succeeded), 0)
        - Id: failed
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: Countersign
              MetricName: ReauthFailed
              Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
            Period: 600
            Stat: Sum
        - Id: succeeded
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: Countersign
              MetricName: ReauthSucceeded
              Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
            Period: 600
            Stat: Sum
      EvaluationPeriods: 1
      Threshold: !Ref ReauthFailedPercentThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  TokenInvalidAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Tokens are being replayed or guessed. Look for REAUTH_TOKEN_INVALID in the audit trail.
      Namespace: Countersign
      MetricName: ReauthTokenInvalid
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref TokenInvalidThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ProviderErrorAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The identity provider is down, is limiting us, or refuses our key.
      Namespace: Countersign
      MetricName: ProviderErrors
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref ProviderErrorThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ServerErrorAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Requests are failing. The log has each cause, by request id.
      Namespace: Countersign
      MetricName: ServerErrors
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref ServerErrorThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  GatewayErrorAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The API is answering 5xx. This also sees a function that cannot start.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref Api}]
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref ServerErrorThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  UndeliveredMailAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Mail could not be delivered. GET /api/admin/outbox shows why.
      Namespace: Countersign
      MetricName: MailUndelivered
      Dimensions: [{Name: Stack, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref UndeliveredMailThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  OutboxFailuresAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The stream gave up on a batch. Its entries are still pending in GET /api/admin/outbox.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt OutboxFailures.QueueName}]
      Statistic: Maximum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref UndeliveredMailThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  StreamAgeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The outbox is stuck or far behind, and codes and links wait. See the outbox function's log.
      Namespace: AWS/Lambda
      MetricName: IteratorAge
      Dimensions: [{Name: FunctionName, Value: !Ref OutboxFunction}]
      Statistic: Maximum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref StreamAgeThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  FunctionThrottleAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Lambda is turning invocations away in this Region. In the access log, ours have lambdaStatus 429.
      Namespace: AWS/Lambda
      MetricName: Throttles
      # No dimension: the quota is shared by the Region's functions, and an alarm can add up only ten metrics.
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref ThrottleThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  TableThrottleAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB is throttling the table. Calls are retried, and then answered 503.
      Metrics:
        - Id: throttled
          Expression: FILL(reads, 0) + FILL(writes, 0) + FILL(queries, 0) + FILL(transactions, 0)
        # These two see the indexes, which the events below leave out.
        - Id: queries
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: AWS/DynamoDB
              MetricName: ThrottledRequests
              Dimensions:
                - Name: TableName
                  Value: !If [MakesTable, !Ref Table, !Select [1, !Split ['/', !Sub '${ExistingTableArn}/']]]
                - {Name: Operation, Value: Query}
            Period: 600
            Stat: Sum
        - Id: transactions
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: AWS/DynamoDB
              MetricName: ThrottledRequests
              Dimensions:
                - Name: TableName
                  Value: !If [MakesTable, !Ref Table, !Select [1, !Split ['/', !Sub '${ExistingTableArn}/']]]
                - {Name: Operation, Value: TransactWriteItems}
            Period: 600
            Stat: Sum
        - Id: reads
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: AWS/DynamoDB
              MetricName: ReadThrottleEvents
              Dimensions:
                - Name: TableName
                  Value: !If [MakesTable, !Ref Table, !Select [1, !Split ['/', !Sub '${ExistingTableArn}/']]]
            Period: 600
            Stat: Sum
        - Id: writes
          ReturnData: false
          MetricStat:
            Metric:
              Namespace: AWS/DynamoDB
              MetricName: WriteThrottleEvents
              Dimensions:
                - Name: TableName
                  Value: !If [MakesTable, !Ref Table, !Select [1, !Split ['/', !Sub '${ExistingTableArn}/']]]
            Period: 600
            Stat: Sum
      EvaluationPeriods: 1
      Threshold: !Ref ThrottleThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # The gateway's own metric mixes 429 with the 401 that begins every dialog.
  TooManyRequestsFilter:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref AccessLogs
      FilterPattern: '{ $.status = "429" }'
      MetricTransformations:
        - {MetricNamespace: !Sub 'Countersign/${AWS::StackName}', MetricName: TooManyRequests, MetricValue: '1'}

  TooManyRequestsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The API is answering 429, from its throttle or from a guess limit. The access log has the routes.
      Namespace: !Sub Countersign/${AWS::StackName}
      MetricName: TooManyRequests
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: !Ref TooManyRequestsThreshold
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # A missing permission does not pass by itself, so one is enough.
  AccessDeniedFilter:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref Logs
      FilterPattern: '{ $.cause = "*AccessDenied*" }'
      MetricTransformations:
        - {MetricNamespace: !Sub 'Countersign/${AWS::StackName}', MetricName: AccessDenied, MetricValue: '1'}

  AccessDeniedAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: AWS refused one of our own calls. Look for AccessDenied in the log, then at roles and boundaries.
      Namespace: !Sub Countersign/${AWS::StackName}
      MetricName: AccessDenied
      Statistic: Sum
      Period: 600
      EvaluationPeriods: 1
      Threshold: 0
      ComparisonOperator: GreaterThanThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Properties:
      DashboardBody: !Sub |
          {"widgets": [
            {"type": "metric", "x": 0, "y": 0, "width": 12, "height": 6, "properties": {
              "title": "Re-authentications", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
                ["Countersign", "ReauthSucceeded", "Stack", "${AWS::StackName}"],
                ["Countersign", "ReauthFailed", "Stack", "${AWS::StackName}"]]}},
            {"type": "metric", "x": 12, "y": 0, "width": 12, "height": 6, "properties": {
              "title": "Guarded actions and refused tokens", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
                ["Countersign", "GuardedActions", "Stack", "${AWS::StackName}"],
                ["Countersign", "ReauthTokenInvalid", "Stack", "${AWS::StackName}"]]}},
            {"type": "metric", "x": 0, "y": 6, "width": 12, "height": 6, "properties": {
              "title": "Errors", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
                ["Countersign", "ServerErrors", "Stack", "${AWS::StackName}"],
                ["Countersign", "ProviderErrors", "Stack", "${AWS::StackName}"],
                ["Countersign", "MailUndelivered", "Stack", "${AWS::StackName}"]]}},
            {"type": "metric", "x": 12, "y": 6, "width": 12, "height": 6, "properties": {
              "title": "Latency, p99", "region": "${AWS::Region}", "stat": "p99", "period": 300, "metrics": [
                ["AWS/ApiGateway", "Latency", "ApiId", "${Api}"]]}},
            {"type": "metric", "x": 0, "y": 12, "width": 12, "height": 6, "properties": {
              "title": "Overload", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
                ["Countersign/${AWS::StackName}", "TooManyRequests"],
                ["AWS/Lambda", "Throttles"]]}},
            {"type": "metric", "x": 12, "y": 12, "width": 12, "height": 6, "properties": {
              "title": "Wait on the stream", "region": "${AWS::Region}", "stat": "Maximum", "period": 300, "metrics": [
                ["AWS/Lambda", "IteratorAge", "FunctionName", "${OutboxFunction}"]]}},
            {"type": "metric", "x": 0, "y": 18, "width": 24, "height": 6, "properties": {
              "title": "Requests and refused keys", "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
                ["Countersign", "RequestsMade", "Stack", "${AWS::StackName}"],
                ["Countersign", "RequestsRejected", "Stack", "${AWS::StackName}"],
                ["Countersign", "KeysRefused", "Stack", "${AWS::StackName}"]]}},
            {"type": "alarm", "x": 0, "y": 24, "width": 24, "height": 3, "properties": {"title": "Alarms", "alarms": [
              "${ReauthFailedAlarm.Arn}", "${ReauthFailedShareAlarm.Arn}", "${TokenInvalidAlarm.Arn}",
              "${ProviderErrorAlarm.Arn}", "${ServerErrorAlarm.Arn}", "${GatewayErrorAlarm.Arn}",
              "${UndeliveredMailAlarm.Arn}", "${OutboxFailuresAlarm.Arn}", "${StreamAgeAlarm.Arn}",
              "${FunctionThrottleAlarm.Arn}", "${TableThrottleAlarm.Arn}", "${TooManyRequestsAlarm.Arn}",
              "${AccessDeniedAlarm.Arn}"]}}
          ]}

Outputs:
  ApiUrl:
    Value: !If [HasDomain, !Sub 'https://${DomainName}', !Sub 'https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}']
    Export: {Name: !Sub '${AWS::StackName}-ApiUrl'}
  ApiId:
    Value: !Ref Api
    Export: {Name: !Sub '${AWS::StackName}-ApiId'}
  DomainTarget:
    Condition: HasDomain
    Description: Without HostedZoneId, make DomainName a CNAME of this.
    Value: !GetAtt Domain.RegionalDomainName
  TableName:
    Value: !If [MakesTable, !Ref Table, !Select [1, !Split ['/', !Sub '${ExistingTableArn}/']]]
    Export: {Name: !Sub '${AWS::StackName}-TableName'}
  TableArn:
    Value: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
    Export: {Name: !Sub '${AWS::StackName}-TableArn'}
  StreamArn:
    Value: !If [MakesTable, !GetAtt Table.StreamArn, !Ref ExistingStreamArn]
    Export: {Name: !Sub '${AWS::StackName}-StreamArn'}
  SigningKeyArn:
    Value: !If [MakesSigningKey, !Ref SigningKey, !Ref ExistingSigningKeyArn]
    Export: {Name: !Sub '${AWS::StackName}-SigningKeyArn'}
  DataKeyArn:
    Value: !If [MakesDataKey, !Ref DataKey, !Ref ExistingDataKeyArn]
    Export: {Name: !Sub '${AWS::StackName}-DataKeyArn'}
  AlarmTopicArn:
    Value: !Ref AlarmTopic
    Export: {Name: !Sub '${AWS::StackName}-AlarmTopicArn'}
