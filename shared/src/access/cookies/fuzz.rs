//! What must hold of any `Cookie` headers.
#![allow(clippy::unwrap_used, reason = "a panic is how a check fails")]

use std::sync::{Arc, LazyLock};

use http::{HeaderValue, Method};

use super::{ACCESS, Tokens, read};
use crate::base::Env;
use crate::effects::Services;
use crate::http::{Context, Request};
use crate::platform::Aws;

pub(super) const NAME: &str = "__Host-countersign_access";

/// Nothing here calls the table.
static SERVICES: LazyLock<Arc<Services>> = LazyLock::new(|| {
    let mut env = Env::default();
    for name in ["TABLE_NAME", "AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"] {
        env.set(name, "local");
    }
    env.set("AWS_ENDPOINT_URL_DYNAMODB", "http://127.0.0.1:0");
    Arc::new(Services::new(&env, &Aws::from_env(&env).unwrap()).unwrap())
});

/// Payload 2.0 sends each cookie by itself, and payload 1.0 sends them on one line.
pub(super) fn request(cookies: &[Vec<u8>], on_one_line: bool) -> Context {
    let lines = if on_one_line { vec![cookies.join(&b"; "[..])] } else { cookies.to_vec() };
    let headers = lines.iter().map(|line| (http::header::COOKIE, HeaderValue::from_bytes(line).unwrap())).collect();
    let request = Request {
        id: String::new(),
        method: Method::GET,
        path: "/auth/me".to_owned(),
        query: Vec::new(),
        headers,
        body: Vec::new(),
        source_ip: None,
        domain_name: None,
    };
    Context::new(SERVICES.clone(), request)
}

impl Tokens {
    /// Each line is a header.
    pub fn fuzz(data: &[u8]) {
        let lines = data.split(|&byte| byte == b'\n').filter(|line| HeaderValue::from_bytes(line).is_ok()).take(1000);
        let mut cookies = Vec::from_iter(lines.map(<[u8]>::to_vec));
        cookies.push(format!("{NAME}=ours").into_bytes());
        let sent = String::from_utf8_lossy(&cookies.join(&b';')).into_owned();
        let pairs = sent.split(';').filter_map(|pair| pair.split_once('='));
        let named = Vec::from_iter(pairs.filter(|(name, _)| name.trim() == NAME).map(|(_, value)| value.trim()));
        for on_one_line in [false, true] {
            let found = read(&request(&cookies, on_one_line), ACCESS);
            assert!(found.iter().any(|token| token.expose() == "ours"), "a stranger's cookie hides ours");
            assert!(found.iter().all(|token| named.contains(&token.expose())), "a stranger's cookie passes for ours");
        }
    }
}

#[test]
fn the_kept_inputs_pass() {
    crate::base::seeded::replay("cookies", Tokens::fuzz);
}
