//! An action's function and role in `template.yaml`.

use std::collections::BTreeSet;

use countersign::internal::http::{Route, Tickets};
use countersign::internal::store::ItemKind::{
    self, Account, AppSession, Audit, Credentials, Guesses, Key, Link, OpenRequests, Outbox, Request, Session,
    Settings, Ticket, Token,
};
use countersign_functions::declaration::{Declaration, Needs};

const IN_A_TRANSACTION: &str = "ForAnyValue:StringEquals: {dynamodb:EnclosingOperation: TransactWriteItems}";
const WITHOUT_THE_ITEM: &str = "StringEqualsIfExists: {dynamodb:ReturnValues: NONE}";

pub fn resources(action: &Declaration) -> String {
    let (name, binary) = (capitalised(action.definition.name), action.function_name());
    let description = scalar(action.description);
    let memory = if action.needs.hashing_memory { "\n      MemorySize: !Ref HashingMemorySize" } else { "" };
    let events: String = action.endpoints.iter().map(|endpoint| event(&endpoint.route)).collect();
    let (policies, statements) = (managed_policies(&action.needs), statements(action));
    format!(
        "
  {name}Function:
    Type: AWS::Serverless::Function
    Metadata: {{BuildMethod: rust-cargolambda, BuildProperties: {{Binary: {binary}}}}}
    Properties:
      Description: {description}
      Role: !GetAtt {name}FunctionRole.Arn{memory}
      Events:{events}

  {name}FunctionRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: '2012-10-17'
        Statement: [{{Effect: Allow, Action: sts:AssumeRole, Principal: {{Service: lambda.amazonaws.com}}}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundaryArn, !Ref AWS::NoValue]
      ManagedPolicyArns:{policies}
      Policies:
        - PolicyName: Table
          PolicyDocument:
            Version: '2012-10-17'
            Statement:{statements}
"
    )
}

fn event(route: &Route) -> String {
    let (name, method, path) = (event_name(route), route.method, scalar(route.path));
    format!(
        "
        {name}:
          Type: HttpApi
          Properties: {{ApiId: !Ref Api, Method: {method}, Path: {path}}}"
    )
}

/// SAM names a resource after each event, so a change to this name replaces that resource in deployed stacks.
pub fn event_name(Route { method, path, .. }: &Route) -> String {
    let rest = ["/api/admin/", "/api/auth-client/", "/api/"].iter().find_map(|start| path.strip_prefix(start));
    capitalised(&format!("{} {}", method.to_lowercase(), rest.unwrap_or(path)))
}

fn managed_policies(needs: &Needs) -> String {
    let mut policies = vec!["!Ref WriteLogs", "!Ref ReadSigningKey"];
    policies.extend(needs.data_key.then_some("!Ref ReadDataKey"));
    policies.extend(needs.clerk_key.then_some("!If [UsesClerk, !Ref ReadClerkKey, !Ref AWS::NoValue]"));
    match needs.clerk_key {
        true => policies.iter().map(|policy| format!("\n        - {policy}")).collect(),
        false => format!(" [{}]", policies.join(", ")),
    }
}

/// What the guard needs, with what the action adds to it.
fn statements(Declaration { definition, needs, .. }: &Declaration) -> String {
    // Any admin action can be given a rule.
    let ruled = |kinds: &[ItemKind]| if definition.permission.is_some() { kinds.to_vec() } else { Vec::new() };
    let write = |action, of_the_guard: &[ItemKind], added: &[ItemKind]| {
        // A guess is counted before the transaction, so that a wrong one stays counted.
        let counts_guesses = action == "UpdateItem" && added.contains(&Guesses);
        let is_blind = added.contains(&Credentials) && !needs.reads.contains(&Credentials);
        let conditions = [(!counts_guesses).then_some(IN_A_TRANSACTION), is_blind.then_some(WITHOUT_THE_ITEM)];
        statement(action, &[of_the_guard, added].concat(), &Vec::from_iter(conditions.into_iter().flatten()))
    };
    let caller: &[_] = if needs.changes_caller { &[] } else { &[Account] };
    let of_a_ticket: &[_] = if needs.tickets == Tickets::None { &[] } else { &[AppSession, Key, Request, Ticket] };
    let mut checked = of_a_ticket.to_vec();
    // An action that changes the request has its condition in that write.
    checked.retain(|&kind| kind != Request || !needs.updates.contains(&Request));
    [
        statement(
            "BatchGetItem",
            &[&[Account, Link, Session, Settings, Token], of_a_ticket, &ruled(&[OpenRequests, Request]), needs.reads]
                .concat(),
            &[],
        ),
        statement("ConditionCheckItem", &[caller, &checked, &ruled(&[Settings]), needs.checks].concat(), &[]),
        write("PutItem", &[vec![Audit], ruled(&[Outbox, Request])].concat(), needs.puts),
        write("UpdateItem", &[vec![Session, Token], ruled(&[OpenRequests, Request])].concat(), needs.updates),
        write("DeleteItem", &[], needs.deletes),
    ]
    .concat()
}

fn statement(action: &str, kinds: &[ItemKind], conditions: &[&str]) -> String {
    if kinds.is_empty() {
        return String::new();
    }
    let patterns: BTreeSet<_> = kinds.iter().map(|kind| format!("{}#*", kind.name())).collect();
    let patterns = Vec::from_iter(patterns).join(", ");
    let conditions: String = conditions.iter().map(|condition| format!("\n                  {condition}")).collect();
    format!(
        "
              - Effect: Allow
                Action: dynamodb:{action}
                Resource: !If [MakesTable, !GetAtt Table.Arn, !Ref ExistingTableArn]
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: [{patterns}]{conditions}"
    )
}

/// `delete_user` becomes `DeleteUser`.
fn capitalised(text: &str) -> String {
    let words = text.split(|character: char| !character.is_ascii_alphanumeric());
    words.filter_map(|word| word.split_at_checked(1)).map(|(first, rest)| first.to_uppercase() + rest).collect()
}

/// Quoted only where YAML could take it for something else.
fn scalar(text: &str) -> String {
    let is_plain = text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '/')
        && text.chars().all(|character| character.is_alphanumeric() || " ',./_-".contains(character));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', "''")) }
}
