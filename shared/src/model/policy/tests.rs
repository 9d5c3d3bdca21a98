//! The policy on an adopter's own JSON, and files that are refused.

use serde_json::{Value, json};

use super::file;
use super::roles::Policy;
use super::viewer::Viewer;

const BUILT_IN: &str = include_str!("../../../policy.json");

fn ids(viewer: &Viewer, resource: &str, rows: &[Value]) -> Vec<Value> {
    Policy::built_in().unwrap().filter(viewer, resource, rows.to_vec()).iter().map(|row| row["id"].clone()).collect()
}

#[test]
fn a_tech_sees_assigned_projects_their_tasks_and_their_own_time() {
    let tech = Viewer::new("tech", "me").with_fact("assignedProjectIds", [7]);
    assert_eq!(
        ids(&tech, "projects", &[json!({"id": 7}), json!({"id": "7"}), json!({"id": 8})]),
        [json!(7), json!("7")]
    );
    let tasks = [
        json!({"id": 1, "assigneeId": "me", "projectId": 8}),
        json!({"id": 2, "assigneeId": "you", "projectId": 7}),
        json!({"id": 3, "assigneeId": ["you", "me"]}),
        json!({"id": 4, "assigneeId": "you", "projectId": 8}),
        json!({"id": 5, "assigneeId": null}),
        json!("not a row"),
    ];
    assert_eq!(ids(&tech, "tasks", &tasks), [1, 2, 3]);
    assert_eq!(ids(&Viewer::new("tech", "me"), "tasks", &tasks), [1, 3]);
    assert_eq!(ids(&tech, "timeEntries", &[json!({"id": 1, "userId": "me"}), json!({"id": 2, "userId": "you"})]), [1]);
}

#[test]
fn what_the_policy_does_not_name_is_not_granted() {
    let (policy, rows) = (Policy::built_in().unwrap(), [json!({"id": 1})]);
    for (role, resource, count) in [("admin", "invoices", 1), ("pm", "invoices", 0), ("wizard", "projects", 0)] {
        assert_eq!(ids(&Viewer::new(role, "me"), resource, &rows).len(), count, "{role}");
    }
    assert!(policy.allows("pm", "tasks:create") && !policy.allows("wizard", "tasks:create"));
    let mut row = json!({"id": 1, "phases": [{"margin": 1, "hourly_rate": 2}]});
    policy.redact("pm", &mut row);
    assert_eq!(row["phases"], json!([{"hourly_rate": 2}]));
    policy.redact("wizard", &mut row);
    assert_eq!(row, json!({"id": 1, "phases": [{}]}));
}

#[test]
fn a_bad_file_is_refused_with_the_place_and_the_cause() {
    for (good, bad, cause) in [
        (r#""fields""#, r#""feilds""#, "unknown field `feilds`"),
        (r#""user": {"#, r#""member": {"#, "the role user is required"),
        (r#""tech": {"#, r#""Tech": {"#, r#""Tech" must be"#),
        (r#""tech": {"#, r#""pm": {"#, "roles: `pm` is given twice"),
        (r#""budget_hours""#, r#""margin""#, "fields: `margin` is given twice"),
        (r#""projects": "all""#, r#""tasks": "all""#, "roles.pm.scopes: `tasks` is given twice"),
        (r#""margin""#, r#""margin ""#, r#"fields: "margin " is empty or has"#),
        (r#""audit:view""#, r#""\u00a0audit:view""#, "roles.admin: "),
        (r#""field": "ownerId""#, r#""field": """#, r#"roles.user: "" is empty"#),
        (r#"["pm", "reviewer"]"#, r#"["pm", "auditor"]"#, r#"roles.admin.inherits: there is no role "auditor""#),
        (r#"["pm", "reviewer"]"#, r#"["admin"]"#, "inherits from itself"),
        (r#""margin": ["admin"]"#, r#""margin": ["boss"]"#, "fields.margin: there is no role"),
        (r#""audit:view""#, r#""admins:manage""#, "roles.admin: admins:manage must be held"),
        (r#""settings:manage", "#, "", "roles.super_admin: settings:manage must be held"),
        (r#""*": "all""#, r#""*": []"#, r#"can only be "all""#),
        (r#""submissions": "all""#, r#""submissions": "some""#, "roles.reviewer.scopes.submissions: must be"),
        (r#""fields""#, "// Money\n\"fields\"", "without comments"),
        (r#""stats:view"]"#, r#""stats:view",]"#, "trailing comma at line"),
    ] {
        let error = Policy::from_json(&BUILT_IN.replace(good, bad)).err().map(|error| error.to_string());
        assert!(error.as_ref().is_some_and(|error| error.contains(cause)), "{bad}: {error:?}");
    }
    assert!(Policy::from_json(&BUILT_IN.repeat(2)).is_err());
}

#[test]
fn a_file_reads_the_same_as_windows_saves_it() {
    let text = format!("\u{feff}{}", BUILT_IN.replace("margin", "marge_é").replace('\n', "\r\n"));
    let hidden = |bytes: &[u8]| file::decode(bytes).map(|roles| roles.of("pm").hidden_fields.contains("marge_é"));
    assert!(hidden(text.as_bytes()).unwrap());
    assert!(hidden(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap());
    let big_endian = Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
    assert!(hidden(&big_endian).unwrap());
    assert!(hidden(&big_endian[..big_endian.len() - 1]).is_err());
    let legacy = encoding_rs::WINDOWS_1252.encode(text.trim_start_matches('\u{feff}')).0;
    let line = 1 + text.lines().position(|line| line.contains('é')).unwrap();
    assert!(hidden(&legacy).unwrap_err().to_string().contains(&format!("line {line}; save it as UTF-8")));
}
