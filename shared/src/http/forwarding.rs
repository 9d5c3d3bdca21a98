//! Whose address a request has. Anyone can call the API past the operator's proxy, so what a header
//! claims is believed only beside the proxy's secret.

use std::net::{IpAddr, SocketAddr};

use super::request::Request;
use crate::base::Digest;
use crate::effects::Forwarding;

const PROOF_HEADER: &str = "x-countersign-proxy";
const FORWARDED_FOR: &str = "x-forwarded-for";

impl Request {
    pub(crate) fn client_ip(&self, forwarding: Option<&Forwarding>) -> Option<IpAddr> {
        let peer = self.source_ip.as_deref().and_then(parse_ip);
        forwarding.and_then(|forwarding| self.forwarded_ip(forwarding, peer)).or(peer)
    }

    /// Each proxy adds one entry, so they are counted from the end. What comes before is the client's own claim.
    fn forwarded_ip(
        &self,
        Forwarding { header, secrets, proxies }: &Forwarding,
        peer: Option<IpAddr>,
    ) -> Option<IpAddr> {
        let value = self.header(header)?;
        let mut entries = value.rsplit(',').map(|entry| parse_entry(header, entry)).peekable();
        if secrets.is_empty() {
            // Neither case arises behind API Gateway. A load balancer names no peer and writes this entry
            // itself, and the peer of `countersign dev` is the developer's own machine.
            let needs_no_proof = header == FORWARDED_FOR && peer.is_none_or(|peer| peer.is_loopback());
            return entries.next().flatten().filter(|_| needs_no_proof);
        }
        if !secrets.contains(&Digest::of(&self.header(PROOF_HEADER)?)) {
            tracing::warn!(requestId = self.id, "{PROOF_HEADER} matches no digest in PROXY_SECRET_SHA256");
            return None;
        }
        // The gateway adds its peer, which is the last proxy.
        entries.next_if(|last| header == FORWARDED_FOR && last.is_some() && *last == peer);
        entries.nth(proxies - 1).flatten()
    }
}

fn parse_entry(header: &str, entry: &str) -> Option<IpAddr> {
    // CloudFront always appends the port, and puts no brackets around an IPv6 address.
    parse_ip(if header == "cloudfront-viewer-address" { entry.rsplit_once(':')?.0 } else { entry })
}

fn parse_ip(text: &str) -> Option<IpAddr> {
    let text = text.trim();
    let address = text.trim_matches(['[', ']']).parse().or_else(|_| text.parse().map(|socket: SocketAddr| socket.ip()));
    address.ok().map(|address: IpAddr| address.to_canonical())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_a_secret_a_remote_caller_cannot_choose_an_address() {
        const CLAIM: &str = "203.0.113.66";
        for (header, peer, expected) in [
            (FORWARDED_FOR, Some("198.51.100.7"), Some("198.51.100.7")),
            ("x-real-ip", Some("198.51.100.7"), Some("198.51.100.7")),
            ("x-real-ip", None, None),
            (FORWARDED_FOR, None, Some(CLAIM)),
        ] {
            let request = Request {
                id: String::new(),
                method: http::Method::GET,
                path: String::new(),
                query: Vec::new(),
                headers: [(header.parse().unwrap(), CLAIM.parse().unwrap())].into_iter().collect(),
                body: Vec::new(),
                source_ip: peer.map(str::to_owned),
                domain_name: None,
            };
            let forwarding = Forwarding { header: header.to_owned(), secrets: Vec::new(), proxies: 1 };
            assert_eq!(request.client_ip(Some(&forwarding)), expected.and_then(parse_ip), "{header} {peer:?}");
        }
    }
}
