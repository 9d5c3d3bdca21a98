AWSTemplateFormatVersion: '2010-09-09'
Transform: AWS::Serverless-2016-10-31
Description: A function that guards a write on its own table, beside a Countersign stack in the same account and Region

Parameters:
  CountersignStack: {Type: String, Description: The name of the Countersign stack}
  CountersignTable: {Type: String, Description: Its TableName output}
  SigningKeyArn: {Type: String, Description: Its SigningKeyArn output}
  AppOrigin: {Type: String, Description: 'The origin of your pages, such as https://app.example.com'}
  AuditRetentionDays: {Type: Number, Default: 0, Description: As in the Countersign stack}
  CookieDomain: {Type: String, Default: '', Description: As in the Countersign stack}
  OidcIssuer: {Type: String, Default: '', Description: As in the Countersign stack}
  OidcJwksUrl: {Type: String, Default: '', Description: As in the Countersign stack}
  OidcAudiences: {Type: String, Default: '', Description: As in the Countersign stack}
  OidcAlgorithm: {Type: String, Default: RS256, Description: As in the Countersign stack}
  OidcTrustEmail: {Type: String, Default: 'false', Description: As in the Countersign stack}
  OidcEmailClaim: {Type: String, Default: '', Description: As in the Countersign stack}
  OidcSessionClaim: {Type: String, Default: '', Description: As in the Countersign stack}

Resources:
  Projects:
    Type: AWS::DynamoDB::Table
    Properties:
      BillingMode: PAY_PER_REQUEST
      KeySchema: [{AttributeName: id, KeyType: HASH}]
      AttributeDefinitions: [{AttributeName: id, AttributeType: S}]

  Api:
    Type: AWS::Serverless::HttpApi
    Properties:
      CorsConfiguration:
        AllowOrigins: [!Ref AppOrigin]
        AllowCredentials: true
        AllowMethods: [DELETE]
        AllowHeaders: [authorization, content-type, x-approval-reason, x-reauth-token]
        ExposeHeaders: [retry-after, www-authenticate]

  DeleteProjectFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: delete-project}}
    Properties:
      CodeUri: ../..
      Handler: bootstrap
      Runtime: provided.al2023
      Architectures: [arm64]
      MemorySize: 256
      # Above the guard's own 20-second deadline.
      Timeout: 29
      Role: !GetAtt DeleteProjectRole.Arn
      LoggingConfig: {LogFormat: Text, LogGroup: !Ref Logs}
      Environment:
        Variables:
          PROJECTS_TABLE: !Ref Projects
          TABLE_NAME: !Ref CountersignTable
          STACK_NAME: !Ref CountersignStack
          SIGNING_KEY_SECRET_ARN: !Ref SigningKeyArn
          ALLOWED_ORIGINS: !Ref AppOrigin
          AUDIT_RETENTION_DAYS: !Ref AuditRetentionDays
          COOKIE_DOMAIN: !Ref CookieDomain
          OIDC_ISSUER: !Ref OidcIssuer
          OIDC_JWKS_URL: !Ref OidcJwksUrl
          OIDC_AUDIENCES: !Ref OidcAudiences
          OIDC_ALGORITHM: !Ref OidcAlgorithm
          OIDC_TRUST_EMAIL: !Ref OidcTrustEmail
          OIDC_EMAIL_CLAIM: !Ref OidcEmailClaim
          OIDC_SESSION_CLAIM: !Ref OidcSessionClaim
      Events:
        DeleteProject:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: DELETE, Path: '/projects/{id}'}

  Logs:
    Type: AWS::Logs::LogGroup
    Properties: {RetentionInDays: 90}

  # Written out, because a role that SAM makes may write to every log group.
  DeleteProjectRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{Effect: Allow, Action: sts:AssumeRole, Principal: {Service: lambda.amazonaws.com}}]
      Policies:
        - PolicyName: Work
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt Logs.Arn
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Ref SigningKeyArn
              - Effect: Allow
                Action: dynamodb:BatchGetItem
                Resource: !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${CountersignTable}
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, LINK#*, OPENREQUESTS#*, REQUEST#*, SESSION#*, SETTINGS#*, TOKEN#*]
              - Effect: Allow
                Action: dynamodb:ConditionCheckItem
                Resource: !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${CountersignTable}
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [ACCOUNT#*, AGENCY#*, SETTINGS#*]
              - Effect: Allow
                Action: dynamodb:PutItem
                Resource: !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${CountersignTable}
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [AUDIT#*, OUTBOX#*, REQUEST#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:UpdateItem
                Resource: !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${CountersignTable}
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [OPENREQUESTS#*, REQUEST#*, SESSION#*, TOKEN#*]
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}
              - Effect: Allow
                Action: dynamodb:DeleteItem
                Resource: !GetAtt Projects.Arn
                Condition:
                  ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}

Outputs:
  ApiUrl:
    Value: !Sub https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}
