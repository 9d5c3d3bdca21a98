//! Trouble with one recipient, at a mail server.

use std::sync::{Arc, Mutex};

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use crate::prelude::*;

/// It wants a domain in the greeting, offers no SMTPUTF8, and treats a recipient as their name says.
async fn converse(stream: TcpStream, accepted: Arc<Mutex<Vec<String>>>) -> std::io::Result<()> {
    let (reader, mut writer) = stream.into_split();
    let (mut lines, mut recipient) = (BufReader::new(reader).lines(), String::new());
    writer.write_all(b"220 ready\r\n").await?;
    while let Some(line) = lines.next_line().await? {
        let reply = match line.strip_prefix("RCPT TO:<").and_then(|rest| rest.strip_suffix('>')) {
            Some("unknown@example.com") => "550 no such user",
            Some("full@example.com") => "452 mailbox full",
            Some("stalled@example.com") => continue,
            Some(address) => {
                recipient = address.to_owned();
                "250 ok"
            }
            None if line.starts_with("EHLO") && line != "EHLO sender.example.com" => "550 greet with a domain",
            None if line == "DATA" => {
                writer.write_all(b"354 go on\r\n").await?;
                while lines.next_line().await?.is_some_and(|line| line != ".") {}
                accepted.lock().unwrap().push(recipient.clone());
                "250 queued"
            }
            None => "250 ok",
        };
        writer.write_all(format!("{reply}\r\n").as_bytes()).await?;
    }
    Ok(())
}

#[tokio::test]
async fn no_recipients_trouble_delays_anothers_mail() {
    let (listener, accepted) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), Arc::new(Mutex::new(Vec::new())));
    let url = format!("smtp://{}", listener.local_addr().unwrap());
    let world = World::with(&[("SMTP_URL", &url), ("MAIL_FROM", "security@sender.example.com")]).await;
    let (mut server, list) = (JoinSet::new(), accepted.clone());
    server.spawn(async move {
        let mut connections = JoinSet::new();
        while let Ok((stream, _)) = listener.accept().await {
            connections.spawn(converse(stream, list.clone()));
        }
    });
    let admin = world.person("admin").await;
    let troubled = ["stalled@example.com", "renée@example.com", "unknown@example.com", "full@example.com"];
    let fine =
        ["\"sam smith\"@example.com", "robin@mk--design.example.com", "robin@sales_eu.example.com", "sam@[192.0.2.1]"];
    for email in troubled.iter().chain(&fine) {
        admin.sudo().await.post("/api/admin/users", json!({"email": email, "role": "user"})).await.is(201);
    }

    // Each look at the inbox delivers what is due. The clock stands still, so no failure is due again.
    let mut entries = Vec::new();
    for _ in 0..8 {
        world.mail_to("").await;
        entries = admin.list("/api/admin/outbox").await;
        if entries.iter().filter(|entry| entry["attempts"] == 1).count() >= 7 {
            break;
        }
    }
    accepted.lock().unwrap().sort();
    assert_eq!(*accepted.lock().unwrap(), fine);
    let entry = |email: &str| entries.iter().find(|entry| entry["to"] == email).unwrap();
    assert_eq!(entry(troubled[0])["state"], "pending");
    for (email, state, reason) in
        [(troubled[1], "failed", "SMTPUTF8"), (troubled[2], "failed", "550"), (troubled[3], "pending", "452")]
    {
        assert_eq!((&entry(email)["state"], &entry(email)["attempts"]), (&json!(state), &json!(1)), "{email}");
        assert!(entry(email)["lastError"].as_str().unwrap().contains(reason), "{}", entry(email));
    }
}
