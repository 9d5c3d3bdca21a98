//! Fills a table with every kind of item, and saves it beside the earlier ones.

use countersign::internal::base::input::Email;
use countersign::internal::model::{Account, Identity, Role};
use countersign::internal::operator::import::imported_hash;
use countersign_tests::clerk::Trouble;
use countersign_tests::factors::{PASSKEYS, Passkey, TOTP, recovery_codes};

use super::*;

/// Far ahead, because the local engine's TTL goes by the real time.
const NOW: &str = "2090-01-01T00:00:00Z";

#[tokio::test]
#[ignore = "adds a folder to tests/data"]
async fn save_a_table() {
    let mut maker = Maker { site: Site::start(NOW).await, held: json!({}) };
    maker.held["departed"] = people::make(&maker.site.world).await;
    maker.held["signIn"] = sign_in::make(&maker.site.world).await;
    let admin = maker.person("admin", "super_admin").await;
    maker.operators_accounts().await;
    maker.sessions_and_tokens(&admin).await;
    maker.factors().await;
    maker.things_begun().await;
    maker.limits().await;
    maker.configuration(&admin).await;
    maker.held["apps"] = apps::make(&maker.site, &admin).await;
    maker.held["approvals"] = approvals::make(&maker.site, &admin).await;
    maker.site.world.stack.keep_up().await.unwrap();
    for (path, shown) in maker.held["shown"].as_object_mut().unwrap() {
        *shown = admin.get(path).await.is(200);
    }
    maker.queued_work(&admin).await;
    approvals::queue(&maker.site, &maker.held["approvals"]).await;

    let Maker { site: Site { world, .. }, mut held } = maker;
    held["now"] = json!(world.clock.now().to_string());
    let lines: String = world.dump().await.values().map(|item| format!("{item}\n")).collect();
    let folder =
        (1..).map(|number| Path::new(DATA).join(format!("table-{number}"))).find(|path| !path.exists()).unwrap();
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(ITEMS), lines).unwrap();
    std::fs::write(folder.join(HELD), format!("{held:#}\n")).unwrap();
}

struct Maker {
    site: Site,
    held: Value,
}

impl Maker {
    async fn operators_accounts(&mut self) {
        let linked = self.person("linked", "tech").await;
        let (site, operator) = (&self.site, Operator(&self.site.world.stack.services));
        let account = |email, role| {
            Account::new(Email::parse(email).unwrap(), None, Role::parse(role).unwrap(), site.world.clock.now())
        };
        assert!(operator.seed_admin(account("first@example.com", "super_admin"), None).await.unwrap());
        let hash = imported_hash(&bcrypt::hash(SAVED_PASSWORD, 4).unwrap(), None).unwrap();
        operator.create_account(account("imported@example.com", "user"), Some(hash)).await.unwrap();
        let identity = Identity::new(ISSUER, "user_linked").unwrap();
        operator
            .link(operator.find(&Email::parse(&linked.email).unwrap()).await.unwrap(), &identity, false)
            .await
            .unwrap();
        site.bearer("user_linked", "ended").post("/auth/logout", Value::Null).await.is(204);
    }

    async fn sessions_and_tokens(&mut self, admin: &Person) {
        let sam = self.person("sam", "user").await;
        let api = self.site.world.api.clone();
        self.held["replacedRefreshToken"] = json!(sam.refresh_token);
        self.keep("sam", &sam.with_tokens(&api.post(REFRESH, json!({"refreshToken": sam.refresh_token})).await));
        let (world, held) = (&self.site.world, &mut self.held);
        let sign_in = json!({"email": sam.email, "password": SAVED_PASSWORD, "remember_me": true});
        api.with("origin", SITE).post("/auth/login", sign_in).await.is(200);
        api.post(FORGOT, json!({"email": sam.email})).await.is(200);
        held["resetLink"] = json!(world.link_token(&sam.email).await);
        api.post(FORGOT, json!({"email": "nobody@example.com"})).await.is(200);

        let token = admin.confirm(json!({"password": SAVED_PASSWORD})).await.text("reauthToken");
        let invited = json!({"email": "invited@example.com", "name": "Zoë 山田", "role": "reviewer"});
        admin.holding(&token).post("/api/admin/users", invited).await.is(201);
        (held["spentToken"], held["invitation"]) = (json!(token), json!(world.link_token("invited@example.com").await));
        let refusal = admin.post(CHANGE_ROLE, json!({"userId": sam.id, "role": "pm"})).await;
        let mut intent = intent_of(&refusal.body);
        intent["password"] = json!(SAVED_PASSWORD);
        held["unspentToken"] = json!(admin.confirm(intent).await.text("reauthToken"));
    }

    /// The passkey's private key is not saved, but its answer to a pending challenge is.
    async fn factors(&mut self) {
        let fay = self.person("fay", "user").await;
        let (world, held, mut passkey) = (&self.site.world, &mut self.held, Passkey::at(SITE));
        let uri = sudo(&fay).await.post(TOTP, Value::Null).await.text("uri");
        let codes = recovery_codes(&fay.post(TOTP_CONFIRM, json!({"code": app_code(world, &uri)})).await);
        let options = fay.proven(json!({"recoveryCode": codes[0]})).await.post(PASSKEYS, Value::Null).await.is(200);
        fay.post(PASSKEYS_CONFIRM, json!({"passkey": passkey.create(options), "name": "Laptop"})).await.is(200);
        held["passkeyAssertion"] = passkey.sign(fay.challenge(json!({"action": "change_password"})).await);
        (held["authenticator"], held["usedRecoveryCode"], held["recoveryCode"]) =
            (json!(uri), json!(codes[0]), json!(codes[1]));
    }

    async fn things_begun(&mut self) {
        let (coded, moving) = (self.person("coded", "user").await, self.person("moving", "user").await);
        let (scanning, touching) = (self.person("scanning", "user").await, self.person("touching", "user").await);
        let (world, held) = (&self.site.world, &mut self.held);
        for _ in 0..5 {
            held["mailedCode"] = json!(coded.mailed_code(world, json!({"action": "delete_account"})).await);
            change_address(&moving).await.is(200);
        }
        held["newAddressCode"] = json!(world.code("moved@example.com").await);
        held["newAuthenticator"] = json!(sudo(&scanning).await.post(TOTP, Value::Null).await.text("uri"));
        held["newPasskey"] = Passkey::at(SITE).create(sudo(&touching).await.post(PASSKEYS, Value::Null).await.is(200));
    }

    async fn limits(&mut self) {
        let (blocked, world) = (self.person("blocked", "user").await, &self.site.world);
        for _ in 0..3 {
            world.api.post(FORGOT, json!({"email": blocked.email})).await.is(200);
        }
        for _ in 0..5 {
            guesser(world).sign_in(&blocked.email, "not the password").await;
            blocked.confirm(json!({"password": "not the password"})).await;
        }
    }

    async fn configuration(&mut self, admin: &Person) {
        let owner = self.person("owner", "pm").await;
        let attributes = json!({"city": "Tromsø", "margin": 0.32, "tags": ["a", {"deep": true}]});
        let agency = json!({"name": "North Studio", "ownerId": owner.id, "attributes": attributes});
        let agency = admin.post("/api/admin/agencies", agency).await.text("id");
        for name in ["Old Studio", "North Studio"] {
            admin.send("PATCH", &format!("/api/admin/agencies/{agency}/details"), json!({"name": name})).await.is(200);
        }
        let owner_path = format!("/api/admin/users/{}", owner.id);
        admin.send("PATCH", &owner_path, json!({"name": "Ola Ødegård", "attributes": attributes})).await.is(200);
        let settings = json!({
            "otpTtlSeconds": 600,
            "requireReauthCriticalAction": false,
            "reauthTtlByAction": {"delete_user": 60},
            "customActions": {"delete_project": {"permission": null, "summary": "Delete {target}", "labels": {"why": "Reason"}, "destructive": true, "secrets": ["pin"], "shown": ["secretName"]}},
        });
        let gemini =
            json!({"model": "gemini-2.5-pro", "apiKey": GEMINI_KEY, "temperature": 0.4, "systemPrompt": "Be brief."});
        let template = json!({"subject": "A saved subject", "html": "<p>{{ .Link }}</p>"});
        for (path, body) in [
            ("/api/stmp/settings", settings),
            ("/api/admin/gemini-config", gemini),
            ("/api/stmp/events", json!({"eventKey": "password_reset", "template": template})),
        ] {
            sudo(admin).await.post(path, body).await.is(200);
        }
        // What they show is read at the end.
        for path in [
            "/api/stmp/settings".to_owned(),
            "/api/admin/gemini-config".to_owned(),
            "/api/admin/audit?action=gemini_config".to_owned(),
            "/api/admin/audit?event=action.create_user".to_owned(),
            format!("/api/admin/audit?target={agency}"),
            format!("/api/admin/audit?actor={}", self.held["people"]["sam"]["id"].as_str().unwrap()),
            format!("/api/admin/agencies/{agency}"),
            owner_path,
        ] {
            self.held["shown"][&path] = Value::Null;
        }
    }

    /// Last, because reading anyone's mail delivers all that is queued.
    async fn queued_work(&mut self, admin: &Person) {
        let (waiting, asking) = (self.person("waiting", "user").await, self.person("asking", "user").await);
        let site = &self.site;
        let deleted = site.bearer("user_deleted", "live").get(ME).await.is(200);
        sudo(admin).await.post(DELETE_USER, json!({"userId": deleted["user"]["id"]})).await.is(200);
        // The deletion fails once, and has fallen due again.
        site.clerk.instance().trouble = Some(Trouble::KeyRevoked);
        site.world.stack.mail.letters().await.unwrap();
        site.world.clock.advance(5);
        site.world.api.post(FORGOT, json!({"email": waiting.email})).await.is(200);
        let intent = json!({"action": "delete_project", "target": "prj_1", "params": {"why": "Unused"}});
        asking.post(REQUEST, intent).await.is(200);
        self.held["queuedDetails"] = json!("Target: prj_1\nReason: Unused\nThis cannot be undone.");
    }

    async fn person(&mut self, name: &str, role: &str) -> Person {
        let fields = json!({"email": format!("{name}@example.com"), "role": role, "password": SAVED_PASSWORD});
        let person = self.site.world.account(fields).await;
        self.keep(name, &person);
        person
    }

    fn keep(&mut self, name: &str, person: &Person) {
        let Person { id, email, access_token, refresh_token, .. } = person;
        self.held["people"][name] =
            json!({"id": id, "email": email, "accessToken": access_token, "refreshToken": refresh_token});
    }
}
