//! An action's file in `events/`: its first guarded route, as API Gateway would send that route's sample.

use anyhow::{Context, Result, ensure};
use countersign_functions::declaration::Declaration;
use serde_json::{Value, json};

/// `countersign event` looks for the second of each pair, and puts a live value in its place.
const STAND_INS: [(&str, &str); 6] = [
    ("$user", "usr_sample"),
    ("$agency", "agc_sample"),
    ("$request", "req_sample"),
    ("$caller_email", "admin@example.com"),
    ("$new_email", "new.admin@example.com"),
    ("$password", "lantern mosaic tide"),
];
const TOKEN: &str = "00000000-0000-4000-8000-000000000000";

pub fn sample(action: &Declaration) -> Result<String> {
    let (route, sample) = action.samples().next().context("it has no guarded route")?;
    let sample = STAND_INS.iter().fold(sample.to_owned(), |sample, (name, value)| {
        sample.replace(&format!("\"{name}\""), &format!("\"{value}\""))
    });
    ensure!(!sample.contains("\"$"), "its first sample may use only {:?}", STAND_INS.map(|(name, _)| name));
    let mut body: Value = serde_json::from_str(&sample).context("its sample is not JSON")?;
    let fields = body.as_object_mut().context("its sample is not a JSON object")?;
    let (method, route) = (route.method, route.path);
    let id = route.contains("{id}").then(|| fields.remove("id").context("its sample has no `id`")).transpose()?;
    let path = route.replace("{id}", id.as_ref().and_then(Value::as_str).unwrap_or_default());
    // Either way works on every route, and the samples show both.
    let is_in_header = method == "DELETE" || route.starts_with("/api/auth-client/");
    if !is_in_header {
        fields.insert("reauthToken".to_owned(), json!(TOKEN));
    }
    let has_body = !fields.is_empty();
    body.sort_all_objects();

    let bearer = if route.starts_with("/api/requests/") { "csticket_sample" } else { "sample.access.token" };
    let line = |is_there: bool, text: String| if is_there { format!("\n{text}") } else { String::new() };
    let content_type = line(method != "DELETE" || has_body, r#"    "content-type": "application/json","#.to_owned());
    let token = if is_in_header { format!(",\n    \"x-reauth-token\": \"{TOKEN}\"") } else { String::new() };
    let parameters = line(id.is_some(), format!("  \"pathParameters\": {{\n    \"id\": {}\n  }},", json!(id)));
    let body = line(has_body, format!("  \"body\": {},", json!(body.to_string())));
    Ok(format!(
        r#"{{
  "version": "2.0",
  "routeKey": "{method} {route}",
  "rawPath": "{path}",
  "rawQueryString": "",
  "headers": {{
    "accept": "application/json",
    "authorization": "Bearer {bearer}",{content_type}
    "host": "a1b2c3d4e5.execute-api.us-east-1.amazonaws.com",
    "user-agent": "curl/8.14.1",
    "x-amzn-trace-id": "Root=1-6947c7a0-1f2e3d4c5b6a79880716253a",
    "x-forwarded-for": "203.0.113.24",
    "x-forwarded-port": "443",
    "x-forwarded-proto": "https"{token}
  }},
  "requestContext": {{
    "accountId": "123456789012",
    "apiId": "a1b2c3d4e5",
    "domainName": "a1b2c3d4e5.execute-api.us-east-1.amazonaws.com",
    "domainPrefix": "a1b2c3d4e5",
    "http": {{
      "method": "{method}",
      "path": "{path}",
      "protocol": "HTTP/1.1",
      "sourceIp": "203.0.113.24",
      "userAgent": "curl/8.14.1"
    }},
    "requestId": "V7kQxjF2oAMEb3w=",
    "routeKey": "{method} {route}",
    "stage": "$default",
    "time": "21/Dec/2026:09:40:00 +0000",
    "timeEpoch": 1797846000000
  }},{parameters}{body}
  "isBase64Encoded": false
}}
"#
    ))
}
