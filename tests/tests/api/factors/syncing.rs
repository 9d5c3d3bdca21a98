//! A passkey goes on working when its owner's devices back it up.

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, KeyPair};
use countersign_tests::factors::{PASSKEYS, PASSKEYS_CONFIRM};
use countersign_tests::issuer::encode;

use crate::prelude::*;

const ID: &[u8; 16] = b"a syncing key 01";
const ON_ONE_DEVICE: u8 = 0;
const ELIGIBLE: u8 = 0x08;
const BACKED_UP: u8 = 0x18;

/// An authenticator whose flags and counter a test can choose, which the library's own does not allow.
struct Device {
    key: EcdsaKeyPair,
    origin: String,
}

impl Device {
    async fn enrol(world: &World, person: &Person, backup: u8, counter: u32) -> Self {
        let device = Self {
            key: EcdsaKeyPair::generate(&ECDSA_P256_SHA256_ASN1_SIGNING).unwrap(),
            origin: world.stack.url.clone(),
        };
        let options = person.sudo().await.post(PASSKEYS, Value::Null).await.is(200);
        // In CBOR: the key as ES256 on P-256, and around it an attestation of the format "none".
        let (x, y) = device.key.public_key().as_ref()[1..].split_at(32);
        let key = [b"\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20", x, b"\x22\x58\x20", y].concat();
        let data = [&authenticator_data(0x40 | backup, counter)[..], &[0; 16], &[0, 16], ID, &key].concat();
        let head = b"\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData\x58";
        let attestation = encode([&head[..], &[data.len().try_into().unwrap()], &data].concat());
        let client_data = encode(device.client_data("create", &options));
        let passkey = credential(json!({"attestationObject": attestation, "clientDataJSON": client_data}));
        person.post(PASSKEYS_CONFIRM, passkey).await.is(200);
        device
    }

    async fn prove(&self, person: &Person, backup: u8, counter: u32) -> u16 {
        let (data, client_data) =
            (authenticator_data(backup, counter), self.client_data("get", &person.challenge(json!({})).await));
        let signed = [&data, digest(&SHA256, client_data.as_bytes()).as_ref()].concat();
        let signature = encode(self.key.sign(&SystemRandom::new(), &signed).unwrap());
        let response =
            json!({"authenticatorData": encode(data), "clientDataJSON": encode(client_data), "signature": signature});
        person.confirm(credential(response)).await.status
    }

    fn client_data(&self, step: &str, options: &Value) -> String {
        json!({"type": format!("webauthn.{step}"), "challenge": options["publicKey"]["challenge"], "origin": self.origin}).to_string()
    }
}

/// Its user is present and verified.
fn authenticator_data(flags: u8, counter: u32) -> Vec<u8> {
    [digest(&SHA256, b"localhost").as_ref(), &[0x05 | flags], &counter.to_be_bytes()].concat()
}

fn credential(response: Value) -> Value {
    json!({"passkey": {"id": encode(ID), "rawId": encode(ID), "type": "public-key", "response": response, "extensions": {}}})
}

#[tokio::test]
async fn it_works_as_its_backup_is_switched_on_and_off() {
    for enrolled in [ON_ONE_DEVICE, ELIGIBLE, BACKED_UP] {
        let world = World::start().await;
        let user = world.person("user").await;
        let device = Device::enrol(&world, &user, enrolled, 0).await;
        for backup in [BACKED_UP, BACKED_UP, ELIGIBLE, ON_ONE_DEVICE, BACKED_UP] {
            assert_eq!(device.prove(&user, backup, 0).await, 200, "{enrolled} then {backup}");
        }
    }
}

#[tokio::test]
async fn it_may_stop_counting_once_it_syncs_but_a_counter_never_falls() {
    let world = World::start().await;
    let user = world.person("user").await;
    let device = Device::enrol(&world, &user, ON_ONE_DEVICE, 7).await;
    for (backup, counter, status) in [
        (ON_ONE_DEVICE, 0, 401),
        (BACKED_UP, 0, 200),
        (BACKED_UP, 7, 401),
        (BACKED_UP, 0, 200),
        (ON_ONE_DEVICE, 8, 200),
        // Backed up without being eligible, which no device says.
        (BACKED_UP ^ ELIGIBLE, 9, 401),
    ] {
        assert_eq!(device.prove(&user, backup, counter).await, status, "{backup} {counter}");
    }
}
