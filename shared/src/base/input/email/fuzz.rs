//! What must hold of any text that is taken for an address.

use super::address::Email;

impl Email {
    pub fn fuzz(data: &[u8]) {
        let text = String::from_utf8_lossy(data);
        assert!(!Self::beginnings(&text).is_empty());
        let Ok(email) = Self::parse(&text) else { return };
        let address = email.as_str();
        assert!(address.len() <= 254 && address.matches('@').count() == 1, "{address:?} is not one address");
        assert!(
            !address.contains(|character: char| character.is_control() || "<>,;".contains(character)),
            "{address:?}"
        );
        assert_eq!(Self::parse(address).as_ref().map(Self::as_str), Ok(address), "its stored form is read as another");
        assert_eq!(Self::parse(email.key()).as_ref().map(Self::key), Ok(email.key()), "its key is not found again");
    }
}

#[test]
fn the_kept_inputs_pass() {
    crate::base::seeded::replay("address", Email::fuzz);
}
