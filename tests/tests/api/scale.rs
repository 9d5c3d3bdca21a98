//! What a request reads does not grow with the table.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use countersign::internal::base::Clock;
use countersign_cli::local::Database;
use rusqlite::Connection;

use crate::prelude::*;

const INDEXES: [&str; 5] = ["byKind", "byOwner", "byTarget", "byEvent", "byAction"];
const SHARDS: usize = 8;
/// Where a page ends in each shard is down to chance, and is worth up to one more fetch from each.
const SLACK: usize = SHARDS * (50 / SHARDS + 3);

#[tokio::test]
async fn a_larger_table_costs_no_more_reads() {
    compare(2_000, 10_000).await;
}

#[tokio::test]
#[ignore = "takes minutes, and gigabytes of temporary disk"]
async fn a_million_audit_records_cost_no_more_reads() {
    compare(100_000, 1_000_000).await;
}

async fn compare(users: usize, records: usize) {
    let (small, large) = (measure(100, 1_000).await, measure(users, records).await);
    println!("| Items read | 100 users, 1000 records | {users} users, {records} records |");
    for ((request, few), (_, many)) in small.iter().zip(&large) {
        println!("| {request} | {few} | {many} |");
    }
    for ((request, few), (_, many)) in small.iter().zip(&large) {
        let slack = if request.starts_with("GET ") { SLACK } else { 0 };
        assert!(*few > 0 && *many <= few + slack, "{request} read {few} items, and then {many}");
    }
}

/// The items that each list page and guarded action reads, with as many agencies and mails as users.
async fn measure(users: usize, records: usize) -> Vec<(String, usize)> {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("table.db");
    let database = Database::start(Some(&file), ([127, 0, 0, 1], 0).into()).await.unwrap();
    let world = World::on(database, Clock::stopped(Clock::default().now()), &[]).await;
    let (admin, owner) = (world.person("super_admin").await, world.passwordless("user").await);
    fill(&world, &file, (&admin, &owner), users, records).await;

    let mut reads = Vec::new();
    let halfway = world.clock.now().plus(-i64::try_from(records / 4).unwrap());
    for (api, path, note, length) in [
        (&admin, "users", "", 50),
        (&admin, "users?email=copy", "", 50),
        (&admin, "users?q=copy", "", 50),
        (&admin, "users?role=pm", "", 50),
        (&admin, "users?status=invited&with=states", "", 50),
        (&admin, "users?role=tech", ", matching nothing", 0),
        (&admin, "people?q=copy", "", 50),
        (&admin, "agencies", "", 50),
        (&owner, "agencies", ", as their owner", 50),
        (&admin, "outbox", "", 50),
        (&admin, "audit", "", 50),
        (&admin, "audit?event=REAUTH_SUCCESS", "", 50),
        (&admin, "audit?action=change_role", "", 50),
        (&admin, "audit?actor=ID", "", 50),
        (&admin, "audit?target=ID", "", 50),
        (&admin, "audit?person=ID&with=names", "", 50),
        (&admin, "audit?to=TIME", "", 50),
        (&admin, "audit?actor=ID&event=auth.logout", ", matching nothing", 0),
    ] {
        let query = path.replace("actor=ID", &format!("actor={}", admin.id));
        let query = query.replace("ID", &owner.id).replace("TIME", &halfway.to_string());
        let mut cursor = String::new();
        let mut most = 0;
        for _ in 0..2 {
            let url = format!("/api/admin/{query}{}cursor={cursor}", if query.contains('?') { '&' } else { '?' });
            let (page, read) = counted(&world, api.get(&url)).await;
            assert_eq!(page.is(200)["items"].as_array().unwrap().len(), length, "{url}");
            (cursor, most) = (page.body["nextCursor"].as_str().unwrap_or_default().to_owned(), most.max(read));
        }
        reads.push((format!("GET /api/admin/{path}{note}"), most));
    }
    for case in cases() {
        let caller = world.person(case.role).await;
        let (staged, holding) = (case.stage(&world, &caller).await, caller.sudo().await);
        let (answer, read) = counted(&world, staged.send(&holding)).await;
        assert!(answer.status < 300, "{}", answer.body);
        reads.push((format!("{} {}", case.method, case.route), read));
    }
    reads
}

/// Counts each key that was asked for and each item that a query went over.
async fn counted(world: &World, request: impl Future<Output = Answer>) -> (Answer, usize) {
    world.proxy.take_calls();
    let answer = request.await;
    let length = |list: &Value| list.as_array().unwrap().len();
    let calls = world.proxy.take_calls().into_iter().filter(|call| !["outbox", "local"].contains(&&*call.function));
    let read = calls.map(|call| match call.operation.as_str() {
        "Query" => usize::try_from(call.response["ScannedCount"].as_u64().unwrap()).unwrap(),
        "BatchGetItem" => length(&call.request["RequestItems"][world.table()]["Keys"]),
        "GetItem" => 1,
        "TransactWriteItems" | "UpdateItem" => 0,
        other => panic!("{other} is not counted"),
    });
    (answer, read.sum())
}

/// Makes one item of each kind through the API, and copies it. One admin and one owner are behind
/// all the copies, which is the worst case for their lists.
async fn fill(world: &World, file: &Path, (admin, owner): (&Person, &Person), users: usize, records: usize) {
    let (email, now) = ("original@example.com", world.clock.now().millis());
    let new_user = json!({"email": email, "name": "Sam", "role": "user"});
    let user = admin.sudo().await.post("/api/admin/users", new_user).await.text("id");
    world.agency(admin, owner).await;
    // The role change is on somebody else, so that the owner stays signed in.
    admin.sudo().await.post(CHANGE_ROLE, json!({"userId": user, "role": "pm"})).await.is(200);
    world.stack.keep_up().await.unwrap();
    let items = world.dump().await;
    let find = |prefix: &str, event: Option<&str>| {
        let mut of_kind = items.iter().filter(|(key, _)| key.starts_with(prefix)).map(|(_, item)| item);
        of_kind.find(|item| event.is_none_or(|event| item["event"]["S"] == event)).unwrap()
    };
    let connection = Connection::open(file).unwrap();
    connection.execute_batch("PRAGMA synchronous = OFF; PRAGMA cache_size = -500000").unwrap();
    let copy = |item: &Value, count: usize, more: &[(&str, &str)]| {
        let id = item["id"]["S"].as_str().unwrap_or(&user);
        let (new_id, time) =
            (format!("printf('{}%08d', n)", &id[..id.len() - 8]), format!("({now} - 1000 * ({count} - n))"));
        copy(&connection, world.table(), item, count, &[&[(id, &*new_id), (&now.to_string(), &time)], more].concat());
    };
    let new_email = [(email, "printf('copy%08d@example.com', n)")];
    copy(find(&format!("ACCOUNT#{user}"), None), users, &new_email);
    copy(find(&format!("EMAIL#{email}"), None), users, &new_email);
    copy(find(&format!("NAME#{user}#0"), None), users, &new_email);
    copy(find("AGENCY#", None), users, &[]);
    copy(find("OUTBOX#", None), users, &[]);
    copy(find("AUDIT#", Some("REAUTH_SUCCESS")), records / 2, &[]);
    copy(find("AUDIT#", Some("auth.role.changed")), records / 2, &[(&user, &format!("'{}'", owner.id))]);
}

/// Copies an item's rows inside dynoxide's SQLite file, since a million calls to an unoptimised
/// dynoxide would take hours. Each text in `varied` gives way to an SQL expression of the copy's number `n`.
fn copy(connection: &Connection, table: &str, item: &Value, count: usize, varied: &[(&str, &str)]) {
    let mut varied: Vec<_> = varied.iter().map(|(text, sql)| (*text, (*sql).to_owned())).collect();
    let indexes: Vec<_> = INDEXES.iter().filter_map(|index| Some((index, item[index]["S"].as_str()?))).collect();
    for (salt, (_, partition)) in indexes.iter().enumerate() {
        if let Some((list, _)) = partition.rsplit_once('#').filter(|(_, shard)| shard.parse::<u8>().is_ok()) {
            // Scattered as if at random, yet the same in each of the item's rows.
            varied.push((partition, format!("'{list}#' || ((n + {salt}) * (n + 7919) * 48271 % 65537 % {SHARDS})")));
        }
    }
    let expression = |text: String| {
        let literal = format!("'{}'", text.replace('\'', "''"));
        varied.iter().fold(literal, |literal, (text, sql)| literal.replace(text, &format!("' || {sql} || '")))
    };
    let key = format!("S:{}", item["pk"]["S"].as_str().unwrap());
    let index_tables = indexes.iter().map(|(index, _)| (format!("{table}::gsi::{index}"), "table_pk"));
    for (table, key_column) in index_tables.chain([(table.to_owned(), "pk")]) {
        let original = format!(r#"SELECT * FROM "{table}" WHERE {key_column} = ?1"#);
        let columns = connection.query_row(&original, [&key], |row| {
            let column = |index| match row.get(index).unwrap() {
                rusqlite::types::Value::Text(text) => expression(text),
                rusqlite::types::Value::Integer(number) => number.to_string(),
                _ => "NULL".to_owned(),
            };
            Ok((0..row.as_ref().column_count()).map(column).collect::<Vec<_>>().join(", "))
        });
        let numbers =
            format!("WITH RECURSIVE copies(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies LIMIT {count})");
        let insert = format!(r#"{numbers} INSERT INTO "{table}" SELECT {} FROM copies"#, columns.unwrap());
        assert_eq!(connection.execute(&insert, []).unwrap(), count);
    }
}

#[tokio::test]
async fn audit_writes_share_no_partition_key() {
    const PEOPLE: usize = 40;
    let world = World::start().await;
    for _ in 0..PEOPLE {
        let admin = world.passwordless("admin").await;
        delete(&admin, &world.passwordless("user").await).await.refused(401, "reauth_required");
    }
    let mut records = world.items("AUDIT").await;
    records.retain(|record| record["event"]["S"] == "REAUTH_REQUIRED");
    let mut partitions = BTreeMap::<_, BTreeSet<_>>::new();
    for (record, key) in records.iter().flat_map(|record| INDEXES.iter().chain(&["pk"]).map(move |key| (record, *key)))
    {
        partitions.entry(key).or_default().insert(record[key]["S"].as_str().unwrap());
    }
    for (key, used) in partitions {
        let least = if ["pk", "byOwner", "byTarget"].contains(&key) { PEOPLE } else { SHARDS / 2 };
        assert!(used.len() >= least, "{key}: {used:?}");
    }
}
